//! Arithmetic expressions in case files: the tree and its value.

mod function;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

pub use function::Function;
pub use parser::Scope;

/// Numbers closer than this, relative to their size, compare as equal. Cell centres that lie on
/// an edge then all fall on one side of it, whatever their round-off.
pub const EQUAL_WITHIN: f64 = 1e-12;

/// A parsed expression. Conditions have the value 1 or 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    Variable(Variable),
    Call(Function, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    X,
    Y,
}

/// The values of the variables.
#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Expression {
    pub fn value(&self, point: &Point) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(Variable::X) => point.x,
            Self::Variable(Variable::Y) => point.y,
            Self::Call(function, arguments) => function.apply(|k| arguments[k].value(point)),
        }
    }

    /// A call, worked out at once if its arguments are numbers.
    fn call(function: Function, arguments: Vec<Self>) -> Self {
        let constant = arguments.iter().all(|argument| matches!(argument, Self::Number(_)));
        let call = Self::Call(function, arguments);
        if constant { Self::Number(call.value(&Point::default())) } else { call }
    }
}
