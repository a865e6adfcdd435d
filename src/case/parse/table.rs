//! Typed access to parsed TOML, with errors that name the key and point at its line.

use std::ops::Range;
use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::basics::choice::{same_word, unknown};
use crate::basics::error::InputError;
use crate::case::expression::Expression;
use crate::case::expression::parser::Scope;

type Result<T> = std::result::Result<T, InputError>;

/// A table whose keys are all known.
pub struct Table<'a> {
    name: &'a str,
    span: Option<Range<usize>>,
    entries: Vec<Value<'a>>,
}

/// The value of one key.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    /// The whole file.
    text: &'a str,
}

/// The keys that a table may have.
pub struct Keys {
    /// How messages refer to the table.
    pub name: &'static str,
    pub keys: &'static [&'static str],
    /// Advice on a key that is not one of them, where there is better than a guess at the spelling.
    pub advice: fn(&str) -> Option<String>,
}

impl<'a> Table<'a> {
    pub fn new(
        table: &'a DeTable<'a>,
        text: &'a str,
        known: &Keys,
        tracers: &[&'a str],
    ) -> Result<Self> {
        let keys = [known.keys, tracers].concat();
        let mut in_order: Vec<_> = table.iter().collect();
        in_order.sort_by_key(|(key, _)| key.span().start);
        let mut entries: Vec<Value> = Vec::new();
        for (written, value) in in_order {
            let word = written.get_ref();
            let Some(key) = keys.iter().find(|key| same_word(key, word)) else {
                let error = unknown("key", word, &keys).at(written.span());
                return Err((known.advice)(word).into_iter().fold(error, InputError::help));
            };
            if entries.iter().any(|entry| entry.key == *key) {
                let error = InputError::new(format!("`{key}` is given twice")).at(written.span());
                return Err(error.help("remove one; letter case makes no difference"));
            }
            entries.push(Value { key, value, text });
        }
        Ok(Self { name: known.name, span: None, entries })
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn require(&self, key: &str, example: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| self.missing(key, example))
    }

    pub fn missing(&self, key: &str, example: &str) -> InputError {
        self.locate(InputError::new(format!("`{key}` is missing from {}", self.name)))
            .help(format!("add {example}"))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The value of `key`, which cannot stand beside any of `rivals`.
    pub fn alone(&self, key: &str, rivals: &[&str]) -> Result<Option<Value<'a>>> {
        match (self.get(key), rivals.iter().find_map(|rival| self.get(rival))) {
            (Some(_), Some(rival)) => {
                let error = InputError::new(format!("`{}` cannot stand beside `{key}`", rival.key));
                Err(error.at(rival.span()).help("remove one, or give each its own entry"))
            }
            (value, _) => Ok(value),
        }
    }

    /// That of its header.
    pub fn span(&self) -> Range<usize> {
        self.span.clone().unwrap_or_default()
    }

    /// Points an error at the table's header.
    pub fn locate(&self, error: InputError) -> InputError {
        self.span.clone().into_iter().fold(error, InputError::at)
    }
}

impl<'a> Value<'a> {
    pub fn span(self) -> Range<usize> {
        self.value.span()
    }

    /// Points an error at this value.
    pub fn locate(self) -> impl Fn(InputError) -> InputError {
        let span = self.span();
        move |error| error.at(span.clone())
    }

    pub fn must_be(self, what: &str) -> InputError {
        InputError::new(format!("`{}` must be {what}", self.key)).at(self.span())
    }

    pub fn string(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text").help("put it in quotes"))
    }

    /// Text, or a whole number as its digits.
    pub fn word(self) -> Result<&'a str> {
        self.value
            .get_ref()
            .as_integer()
            .map_or_else(|| self.string(), |number| Ok(number.as_str()))
    }

    pub fn truth(self) -> Result<bool> {
        let word =
            |truth: bool| self.string().is_ok_and(|word| same_word(word, &truth.to_string()));
        let truth =
            self.value.get_ref().as_bool().or([false, true].into_iter().find(|&truth| word(truth)));
        truth.ok_or_else(|| self.must_be("true or false"))
    }

    pub fn choice<T: FromStr<Err = InputError>>(self) -> Result<T> {
        self.string()?.parse().map_err(|error: InputError| error.in_key(self.key).at(self.span()))
    }

    /// A list of choices, which may also be one string with commas.
    pub fn choices<T: FromStr<Err = InputError>>(self) -> Result<Vec<T>> {
        self.choices_by(str::parse)
    }

    /// The same, each as `parse` reads it.
    pub fn choices_by<T>(self, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let mut choices = Vec::new();
        for item in self.items() {
            for word in item.string()?.split(',') {
                choices.push(parse(word).map_err(|error| error.in_key(self.key).at(item.span()))?);
            }
        }
        Ok(choices)
    }

    /// A number, or an expression in quotes.
    pub fn expression(self, scope: &Scope) -> Result<Expression> {
        match self.expression_of_gas(scope)? {
            expression if expression.depends_on_gas() => Err(self
                .must_be("independent of the gas")
                .help("only a [[source]] may use rho, u, v, p and temperature, and `viscosity` the last of those")),
            expression => Ok(expression),
        }
    }

    /// The same, which may depend on the gas in a cell.
    pub fn expression_of_gas(self, scope: &Scope) -> Result<Expression> {
        let number = match self.value.get_ref() {
            DeValue::String(text) => {
                return scope.parse(text).map_err(|error| self.inside(text, error));
            }
            DeValue::Float(number) => number.as_str().parse().ok(),
            DeValue::Integer(number) if number.radix() == 10 => number.as_str().parse().ok(),
            DeValue::Integer(number) => {
                i64::from_str_radix(number.as_str(), number.radix()).ok().map(|whole| whole as f64)
            }
            _ => None,
        };
        number.map(Expression::Number).ok_or_else(|| {
            self.must_be("a number or an expression").help("for example 0.5 or \"1/3\"")
        })
    }

    /// Moves an error's span from within a string to the file.
    fn inside(self, string: &str, error: InputError) -> InputError {
        let outer = self.span();
        // A string with escapes is not found as written; then the whole value is marked.
        let start = self.text.get(outer.clone()).and_then(|written| written.find(string));
        let span = match (start, error.span()) {
            (Some(start), Some(inner)) => {
                outer.start + start + inner.start..outer.start + start + inner.end
            }
            _ => outer,
        };
        error.in_key(self.key).at(span)
    }

    /// A finite number, or an expression that works out to one.
    pub fn number(self, scope: &Scope) -> Result<f64> {
        match self.expression(scope)? {
            Expression::Number(value) if value.is_finite() => Ok(value),
            Expression::Number(_) => Err(self.must_be("finite")),
            _ => Err(self.must_be("the same everywhere")),
        }
    }

    pub fn count(self, scope: &Scope) -> Result<usize> {
        let number = self.number(scope)?;
        if number >= 0.0 && number.fract() == 0.0 {
            return Ok(number as usize);
        }
        Err(self.must_be("a whole number that is not negative").help("for example 4"))
    }

    /// The items of an array; anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            None => vec![self],
        }
    }

    /// Reads each of at most `most` items. `help` is for a list of more.
    pub fn each<T>(
        self,
        most: usize,
        help: &str,
        read: impl Fn(Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let items = self.items();
        if let Some(surplus) = items.get(most) {
            return Err(surplus.must_be(&format!("at most {most} entries")).help(help));
        }
        items.into_iter().map(read).collect()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The entries of a table whose keys the user chooses, in the file's order.
    pub fn definitions(self) -> Result<Vec<Self>> {
        const MOST_NAMES: usize = 256;
        let table =
            self.value.get_ref().as_table().filter(|table| table.len() <= MOST_NAMES).ok_or_else(
                || {
                    self.must_be(&format!("a table of at most {MOST_NAMES} names"))
                        .help(format!("write [{}], with name = value below it", self.key))
                },
            )?;
        let mut entries: Vec<Self> =
            table.iter().map(|(key, value)| Self { key: key.get_ref(), value, ..self }).collect();
        entries.sort_by_key(|entry| entry.span().start);
        Ok(entries)
    }

    pub fn pair(self, scope: &Scope) -> Result<[f64; 2]> {
        match self.items()[..] {
            [first, second] => Ok([first.number(scope)?, second.number(scope)?]),
            _ => Err(self
                .must_be("two numbers")
                .help(format!("for example {} = [0.0, 1.0]", self.key))),
        }
    }

    pub fn triple(self, scope: &Scope) -> Result<[f64; 3]> {
        match self.items()[..] {
            [x, y, z] => Ok([x.number(scope)?, y.number(scope)?, z.number(scope)?]),
            _ => Err(self
                .must_be("three numbers, since the case is 3-D")
                .help(format!("for example {} = [0.0, 1.0, 0.5]", self.key))),
        }
    }

    pub fn table(self, known: &Keys) -> Result<Table<'a>> {
        self.table_with(known, &[])
    }

    /// One that may also have the names of `tracers` as keys.
    pub fn table_with(self, known: &Keys, tracers: &[&'a str]) -> Result<Table<'a>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| {
            self.must_be("a table")
                .help(format!("write {} on a line, with its keys below", known.name))
        })?;
        Ok(Table { span: Some(self.span()), ..Table::new(table, self.text, known, tracers)? })
    }
}
