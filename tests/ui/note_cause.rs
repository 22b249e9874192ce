use wrap_error::note_cause;

struct AppError(std::io::Error);

fn unprintable(error: AppError) {
    note_cause!(error);
}

fn nothing() {
    note_cause!();
}

fn like_format(error: AppError) {
    note_cause!("saving: {}", error.0);
}

fn main() {}
