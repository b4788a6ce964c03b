//! The sorts and symbols of a random program.

use super::sorts::Domain;
use crate::random::dice::Dice;

/// The file's own numerals, for which literals stand.
pub const UNARY: Domain = Domain::Own(0);
/// Made with `cons`, and with rules of its own for `==`, `<` and `+`.
pub const KEY: Domain = Domain::Own(1);

#[derive(Clone)]
pub struct Declared {
    pub name: String,
    pub args: Vec<Domain>,
    pub sort: Domain,
}

impl Declared {
    pub fn new(name: impl Into<String>, args: &[Domain], sort: &Domain) -> Self {
        Self {
            name: name.into(),
            args: args.to_vec(),
            sort: sort.clone(),
        }
    }

    pub fn as_map(&self) -> String {
        let args: Vec<String> = self.args.iter().map(Domain::to_string).collect();
        let arrow = if args.is_empty() { "" } else { " -> " };
        format!(
            "map {} : {}{arrow}{};\n",
            self.name,
            args.join(" # "),
            self.sort
        )
    }

    pub fn as_struct(&self) -> String {
        let args: Vec<String> = self.args.iter().map(Domain::to_string).collect();
        format!(
            "sort {} = struct {}({});\n",
            self.sort,
            self.name,
            args.join(", ")
        )
    }
}

pub struct Vocabulary {
    pub declarations: String,
    /// Those that variables and functions have. Some are listed twice, to be drawn more often.
    pub sorts: Vec<Domain>,
    /// The first of each sort takes only earlier sorts.
    pub constructors: Vec<Declared>,
    /// Projections, and recognisers.
    pub observers: Vec<Declared>,
}

impl Vocabulary {
    pub fn random(dice: &Dice) -> Self {
        use Domain::{Bool, Int, Nat, Pos};
        let mut vocabulary = Self {
            declarations: format!(
                "sort {UNARY} = struct Z | S({UNARY}); {KEY};\ncons key : Int -> {KEY};\n"
            ),
            sorts: vec![
                Int,
                Int,
                Int,
                Nat,
                Nat,
                Pos,
                Bool,
                Bool,
                Int.list(),
                UNARY,
                KEY,
            ],
            constructors: vec![
                Declared::new("Z", &[], &UNARY),
                Declared::new("S", &[UNARY], &UNARY),
                Declared::new("key", &[Int], &KEY),
            ],
            observers: Vec::new(),
        };
        for index in 2..dice.roll(4..=6) {
            vocabulary.add_struct(&Domain::Own(index), dice);
            let list = vocabulary.any_sort(dice).list();
            vocabulary.sorts.push(list);
        }
        vocabulary
    }

    pub fn any_sort(&self, dice: &Dice) -> Domain {
        dice.pick(&self.sorts).unwrap().clone()
    }

    pub fn constructors_of(&self, sort: &Domain) -> impl Iterator<Item = &Declared> {
        self.constructors.iter().filter(move |it| it.sort == *sort)
    }

    /// A constant without rules.
    pub fn opaque(&self, sort: &Domain) -> Declared {
        Declared::new(format!("opaque{}", self.index(sort)), &[], sort)
    }

    pub fn variable(&self, sort: &Domain, index: usize) -> String {
        format!("x{}_{index}", self.index(sort))
    }

    fn index(&self, sort: &Domain) -> usize {
        let index = self.sorts.iter().position(|it| it == sort);
        index.expect("the sort is listed")
    }

    /// Constructors share a projection where their first fields of one sort are named.
    fn add_struct(&mut self, sort: &Domain, dice: &Dice) {
        let most_fields = dice.pick([0, 2, 3, 3]).unwrap();
        let mut alternatives = Vec::new();
        for index in 0..dice.roll(1..=4) {
            let name = format!("c{}", self.constructors.len());
            let (mut args, mut fields) = (Vec::new(), Vec::new());
            for _ in 0..dice.roll(0..=most_fields) {
                let recurs = index > 0 && dice.percent(35);
                let arg = if recurs {
                    sort.clone()
                } else {
                    self.any_sort(dice)
                };
                let projection = format!("{arg}_of_{sort}")
                    .replace(['(', ')'], "_")
                    .to_lowercase();
                if !args.contains(&arg) && dice.percent(70) {
                    fields.push(format!("{projection} : {arg}"));
                    self.observers.push(Declared::new(
                        projection,
                        std::slice::from_ref(sort),
                        &arg,
                    ));
                } else {
                    fields.push(arg.to_string());
                }
                args.push(arg);
            }
            let mut alternative = name.clone();
            if !fields.is_empty() {
                alternative += &format!("({})", fields.join(", "));
            }
            if dice.percent(70) {
                alternative += &format!("?is_{name}");
                let args = std::slice::from_ref(sort);
                self.observers
                    .push(Declared::new(format!("is_{name}"), args, &Domain::Bool));
            }
            alternatives.push(alternative);
            self.constructors.push(Declared::new(name, &args, sort));
        }
        self.declarations += &format!("sort {sort} = struct {};\n", alternatives.join(" | "));
        self.sorts.push(sort.clone());
    }
}
