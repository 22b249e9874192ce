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

fn misspelt(error: AppError) {
    note_cause!(error.0, fault = wrap_error::Blame::Server);
}

fn unnamed(error: AppError) {
    note_cause!(error.0, wrap_error::Blame::Server);
}

fn no_blame(error: AppError) {
    note_cause!(error.0, blame = true);
}

fn main() {}
