//! Summarises what some code mentions. Only tokens are read, so macro arguments are covered too.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Ident, Type};

/// Macros that are known neither to await nor to return, and keywords that look like a macro's name
/// in code such as `if !(a)`.
const PLAIN_MACROS: &str = "anyhow assert assert_eq assert_ne dbg debug_assert debug_assert_eq \
    debug_assert_ne eprint eprintln format if matches panic pin pin_mut print println \
    return todo unimplemented unreachable vec while write writeln";

/// Whether a macro with this name may return from the function. Any unknown macro may.
pub(crate) fn may_return(name: &str) -> bool {
    !PLAIN_MACROS.split(' ').any(|known| known == name)
}

#[derive(Default)]
pub(crate) struct TokenSummary {
    /// Every identifier and keyword, and each name in a format string's placeholders. Field and
    /// method names are left out, since they can't refer to a variable.
    all: HashSet<String>,
    /// The names of the macros that the code calls.
    macros: HashSet<String>,
    /// The functions and methods called with no generic arguments: `parse()`, not `parse::<u8>()`.
    calls: HashSet<String>,
    /// The identifiers directly before a `?` or a `.map_err`, such as `result` in `result?`.
    tried: HashSet<String>,
    pub(crate) has_question_mark: bool,
}

impl TokenSummary {
    pub(crate) fn of(code: &impl ToTokens) -> Self {
        let mut summary = Self::default();
        summary.read(code.to_token_stream());
        summary
    }

    pub(crate) fn mentions(&self, name: &Ident) -> bool {
        self.has(&name.unraw().to_string())
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        self.all.contains(word)
    }

    pub(crate) fn calls(&self, name: &str) -> bool {
        self.calls.contains(name)
    }

    pub(crate) fn tries(&self, name: &Ident) -> bool {
        self.tried.contains(&name.unraw().to_string())
    }

    /// Whether the two pieces of code share a word, and so may use the same variable.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        !self.all.is_disjoint(&other.all)
    }

    /// Whether the code has an `.await`, or a macro that may hide an `.await`.
    pub(crate) fn may_await(&self) -> bool {
        let is_unknown = |name: &String| may_return(name) && name != "bail" && name != "ensure";
        self.has("await") || self.macros.iter().any(is_unknown)
    }

    pub(crate) fn has_macro_that_may_return(&self) -> bool {
        self.macros.iter().any(|name| may_return(name))
    }

    fn read(&mut self, code: TokenStream) {
        let tokens: Vec<_> = code.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..index], &tokens[index + 1..]);
            match token {
                TokenTree::Group(group) => self.read(group.stream()),
                TokenTree::Ident(ident) => {
                    let word = ident.unraw().to_string();
                    if starts_macro_arguments(after) {
                        self.macros.insert(word.clone());
                    }
                    if matches!(after.first(), Some(TokenTree::Group(_))) {
                        self.calls.insert(word.clone());
                    }
                    if is_tried(after) {
                        self.tried.insert(word.clone());
                    }
                    if word == "await" || !is_member(before, after) {
                        self.all.insert(word);
                    }
                }
                TokenTree::Literal(literal) => self.read_placeholders(&literal.to_string()),
                TokenTree::Punct(mark) => self.has_question_mark |= mark.as_char() == '?',
            }
        }
    }

    /// Records the names in a format string: `value` and `width` for `"{value:width$}"`.
    fn read_placeholders(&mut self, text: &str) {
        let placeholders = text
            .split('{')
            .skip(1)
            .filter_map(|rest| rest.split_once('}'));
        for (placeholder, _) in placeholders {
            let names = placeholder.split(|c: char| !c.is_alphanumeric() && c != '_');
            self.all
                .extend(names.filter(|name| !name.is_empty()).map(str::to_owned));
        }
    }
}

/// Whether the word between `before` and `after` looks like a field or a method, as in `a.word` or
/// `word: a`. `..word` and `word::a` don't count.
fn is_member(before: &[TokenTree], after: &[TokenTree]) -> bool {
    fn starts_with_one<'a>(mark: char, tokens: impl Iterator<Item = &'a TokenTree>) -> bool {
        let is_mark = |token: &&_| matches!(token, TokenTree::Punct(p) if p.as_char() == mark);
        tokens.take_while(is_mark).count() == 1
    }
    starts_with_one('.', before.iter().rev()) || starts_with_one(':', after.iter())
}

/// Whether the tokens start with `?` or `.map_err`.
fn is_tried(after: &[TokenTree]) -> bool {
    match after {
        [TokenTree::Punct(_), TokenTree::Ident(method), ..] if method == "map_err" => true,
        [TokenTree::Punct(mark), ..] => mark.as_char() == '?',
        _ => false,
    }
}

fn starts_macro_arguments(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(bang), TokenTree::Group(arguments), ..]
        if bang.as_char() == '!' && arguments.delimiter() != Delimiter::None)
}

/// Returns a type's last path segment without generic arguments: `Result` for `io::Result<u8>`. A
/// type that isn't a path is returned as written.
pub(crate) fn name_of(ty: &Type) -> String {
    match ty {
        Type::Group(group) => name_of(&group.elem),
        Type::Path(ty) => ty
            .path
            .segments
            .last()
            .map(|last| last.ident.unraw().to_string())
            .unwrap_or_default(),
        ty => ty.to_token_stream().to_string(),
    }
}
