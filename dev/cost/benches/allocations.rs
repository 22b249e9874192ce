//! Allocations per call. The counting allocator is in this program alone, as it costs time.

fn main() {
    cost::in_each_setting(|cases| {
        for case in cases {
            let mut call = case.prepare();
            let count = allocation_counter::measure(|| _ = call()).count_total;
            println!("{:<32}{:<36}{count:>4} allocations", case.group, case.name);
        }
    });
}
