//! A section's allowance of bytes.

use maud::{Markup, html};

use crate::locale::Locale;

pub struct Budget {
    left: usize,
    omitted: usize,
}

impl Budget {
    pub fn kilobytes(size: usize) -> Self {
        Self { left: size * 1000, omitted: 0 }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    /// The markup, if it fits.
    pub fn admit(&mut self, markup: Markup) -> Option<Markup> {
        let left = self.left.checked_sub(markup.0.len());
        self.omitted += usize::from(left.is_none());
        self.left = left?;
        Some(markup)
    }

    /// Renders items until one does not fit.
    pub fn fill<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut render: impl FnMut(T) -> Markup,
    ) -> Vec<Markup> {
        let mut items = items.into_iter();
        let kept = items.by_ref().map_while(|item| self.admit(render(item))).collect();
        self.omitted += items.count();
        kept
    }

    /// Says what did not fit, if anything.
    pub fn note(&self, l: Locale) -> Markup {
        left_out(l, self.omitted)
    }
}

pub fn left_out(l: Locale, count: usize) -> Markup {
    html! {
        @if count > 0 {
            p.omitted {
                (l.pick(
                    format!("{count} more left out to keep this report small. The run folder has them all."),
                    format!("{count} de plus, omis pour limiter la taille du rapport. Le dossier d’exécution contient tout."),
                ))
            }
        }
    }
}
