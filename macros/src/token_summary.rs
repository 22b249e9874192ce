//! What some code mentions, judged by its tokens alone.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Ident, Type};

/// Macros that are known neither to await nor to return, and keywords that a `!` may follow.
const PLAIN: &str = "anyhow assert assert_eq assert_ne dbg debug_assert debug_assert_eq \
    debug_assert_ne eprint eprintln format if matches panic pin pin_mut print println \
    return todo unimplemented unreachable vec while write writeln";

/// Whether a macro of that name may leave the function.
pub(crate) fn may_return(name: &str) -> bool {
    !PLAIN.split(' ').any(|known| known == name)
}

#[derive(Default)]
pub(crate) struct TokenSummary {
    all: HashSet<String>,
    macros: HashSet<String>,
    /// The functions and methods that it calls with no generic arguments.
    calls: HashSet<String>,
    /// The words before a `?` or a `.map_err`.
    tried: HashSet<String>,
    pub(crate) has_question_mark: bool,
}

impl TokenSummary {
    pub(crate) fn of(code: &impl ToTokens) -> Self {
        let mut words = Self::default();
        words.read(code.to_token_stream());
        words
    }

    pub(crate) fn mention(&self, name: &Ident) -> bool {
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

    pub(crate) fn overlap(&self, other: &Self) -> bool {
        !self.all.is_disjoint(&other.all)
    }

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

    /// Finds the names in a format string's `{value:width$}`.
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

/// Whether the word between these tokens is a field or a method, as in `a.word` or `word: a`.
fn is_member(before: &[TokenTree], after: &[TokenTree]) -> bool {
    fn starts_with_one<'a>(mark: char, tokens: impl Iterator<Item = &'a TokenTree>) -> bool {
        let is_mark = |token: &&_| matches!(token, TokenTree::Punct(p) if p.as_char() == mark);
        tokens.take_while(is_mark).count() == 1
    }
    starts_with_one('.', before.iter().rev()) || starts_with_one(':', after.iter())
}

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

/// The last word of a path, without its generic arguments. Any other type is named as it is spelt.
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
