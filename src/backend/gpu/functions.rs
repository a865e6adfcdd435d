//! The functions of a case's expressions, in WGSL.

use crate::case::expression::function::Function;

/// The names that end in `_of` are in `shaders/elementary.wgsl`.
pub fn call(function: Function, arguments: &[String]) -> String {
    let template = match function {
        Function::Add => "$a + $b",
        Function::Subtract => "$a - $b",
        Function::Multiply => "$a * $b",
        Function::Divide => "$a / $b",
        Function::Power => "power_of($a, $b)",
        Function::Negate => "-$a",
        Function::Less => "real(rounded_difference_of($a, $b) < 0.0)",
        Function::LessOrEqual => "real(rounded_difference_of($a, $b) <= 0.0)",
        Function::Greater => "real(rounded_difference_of($a, $b) > 0.0)",
        Function::GreaterOrEqual => "real(rounded_difference_of($a, $b) >= 0.0)",
        Function::Equal => "real(rounded_difference_of($a, $b) == 0.0)",
        Function::NotEqual => "real(rounded_difference_of($a, $b) != 0.0)",
        Function::And => "real($a != 0.0 && $b != 0.0)",
        Function::Or => "real($a != 0.0 || $b != 0.0)",
        Function::Not => "real($a == 0.0)",
        Function::If => "select($c, $b, $a != 0.0)",
        Function::Abs => "abs($a)",
        Function::Sign => "real($a > 0.0) - real($a < 0.0)",
        Function::Floor => "floor($a)",
        Function::Ceil => "ceil($a)",
        Function::Round => "round($a)",
        Function::Modulo => "$a - $b * floor($a / $b)",
        Function::Min => "min($a, $b)",
        Function::Max => "max($a, $b)",
        Function::Sqrt => "sqrt($a)",
        Function::Hypot => "sqrt($a * $a + $b * $b)",
        Function::Exp => "exp_of($a)",
        Function::Ln => "ln_of($a)",
        Function::Log10 => "ln_of($a) / LN_10",
        Function::Sin => "cos_sin_of($a).y",
        Function::Cos => "cos_sin_of($a).x",
        Function::Tan => "cos_sin_of($a).y / cos_sin_of($a).x",
        Function::Asin => "angle_of($a, sqrt(1.0 - $a * $a))",
        Function::Acos => "angle_of(sqrt(1.0 - $a * $a), $a)",
        Function::Atan => "angle_of($a, 1.0)",
        Function::Atan2 => "angle_of($a, $b)",
        Function::Sinh => "0.5 * (exp_of($a) - exp_of(-$a))",
        Function::Cosh => "0.5 * (exp_of($a) + exp_of(-$a))",
        Function::Tanh => "1.0 - 2.0 / (exp_of(min(2.0 * $a, 80.0)) + 1.0)",
    };
    ["$a", "$b", "$c"]
        .iter()
        .zip(arguments)
        .fold(template.to_owned(), |text, (name, argument)| text.replace(name, argument))
}

/// The same for an instruction of a program, whose results are named `v0`, `v1` and so on.
pub fn instruction_call(function: Function, arguments @ [a, b, _]: [usize; 3]) -> String {
    match function {
        // With no allowance for round-off, as on the host.
        Function::Less => format!("real(v{a} < v{b})"),
        // These keep or drop a NaN as the host does.
        Function::Min => format!("select(v{b}, v{a}, v{a} < v{b})"),
        Function::Max => format!("select(v{b}, v{a}, v{a} > v{b})"),
        _ => call(function, &arguments.map(|index| format!("v{index}"))),
    }
}
