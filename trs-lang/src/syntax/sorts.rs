//! Sorts as they are written.

use std::ops::Index;

use crate::source::Span;

/// An index into [`SortTexts`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct SortText(u32);

#[derive(Clone, Copy)]
pub(crate) struct WrittenField {
    pub projection: Option<Span>,
    pub sort: SortText,
}

/// A sort such as `Nat` or `List(Nat)`, or a constructor: only its place tells which.
pub(crate) struct Named {
    pub name: Span,
    /// Nothing if it has no brackets.
    pub fields: Option<Vec<WrittenField>>,
    pub recogniser: Option<Span>,
}

pub(crate) enum SortForm {
    Named(Named),
    /// Each part is [`Named`].
    Struct(Vec<SortText>),
    /// Sorts with `#` between them.
    Product(Vec<SortText>),
    Function(Vec<SortText>, SortText),
}

#[derive(Default)]
pub(crate) struct SortTexts(Vec<(Span, SortForm)>);

impl SortTexts {
    pub fn add(&mut self, span: Span, form: SortForm) -> SortText {
        self.0.push((span, form));
        SortText(self.0.len() as u32 - 1)
    }

    pub fn name(&mut self, name: Span) -> SortText {
        let named = Named {
            name,
            fields: None,
            recogniser: None,
        };
        self.add(name, SortForm::Named(named))
    }

    /// The sorts before an arrow, of which some may be grouped in brackets.
    pub fn factors(&self, sorts: Vec<SortText>) -> Vec<SortText> {
        let (mut pending, mut factors) = (sorts, Vec::new());
        while let Some(sort) = pending.pop() {
            match &self[sort] {
                SortForm::Product(parts) => pending.extend(parts),
                _ => factors.push(sort),
            }
        }
        factors.reverse();
        factors
    }

    pub fn span(&self, sort: SortText) -> Span {
        self.0[sort.0 as usize].0
    }

    pub fn all_named(&self) -> impl Iterator<Item = &Named> {
        self.0.iter().filter_map(|(_, form)| match form {
            SortForm::Named(named) => Some(named),
            _ => None,
        })
    }

    /// Whether there are no projections and no recognisers.
    pub(super) fn are_plain(&self) -> bool {
        self.all_named().all(|named| {
            let mut fields = named.fields.iter().flatten();
            named.recogniser.is_none() && fields.all(|field| field.projection.is_none())
        })
    }
}

impl Index<SortText> for SortTexts {
    type Output = SortForm;

    fn index(&self, sort: SortText) -> &SortForm {
        &self.0[sort.0 as usize].1
    }
}
