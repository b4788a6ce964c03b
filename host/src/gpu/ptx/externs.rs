//! The functions that PTX declares but does not define. No linker runs, so a driver would refuse it.

const DECLARATION: &str = "\n.extern .func";
/// What the driver itself defines. rust-cuda reports a panic by these.
const SYSTEM_CALLS: [&str; 4] = ["vprintf", "malloc", "free", "__assertfail"];

/// Defines each of `core`'s ways to panic as a trap, since whether an impossible panic is optimised
/// away depends on the compiler and on the rules. Fails with the name of any other function.
pub fn resolve(ptx: &str) -> Result<String, &str> {
    let mut parts = ptx.split(DECLARATION);
    let mut resolved = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (signature, rest) = part.split_once(';').unwrap_or((part, ""));
        resolved += &match name(signature) {
            name if SYSTEM_CALLS.contains(&name) => format!("{DECLARATION}{part}"),
            name if is_panic(name) => format!("\n.func{signature}{{\n\ttrap;\n}}{rest}"),
            name => return Err(name),
        };
    }
    Ok(resolved)
}

/// It comes before the parameters, and after the result if there is one.
fn name(signature: &str) -> &str {
    let before_parameters = signature.rsplit_once('(').map_or(signature, |it| it.0);
    let last_word = before_parameters.split_whitespace().next_back();
    last_word.unwrap_or_default()
}

fn is_panic(mangled: &str) -> bool {
    mangled.contains("4core") && (mangled.contains("panic") || mangled.contains("_fail"))
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn a_panic_becomes_a_trap() {
        let ptx = "a\n.extern .func _RNvNt4core9panicking9panic_fmt\n(\n.param .b64 p\n)\n;\nb;";
        let defined =
            "a\n.func _RNvNt4core9panicking9panic_fmt\n(\n.param .b64 p\n)\n{\n\ttrap;\n}\nb;";
        assert_eq!(resolve(ptx).unwrap(), defined);
    }

    #[test]
    fn only_the_drivers_own_functions_may_stay_undefined() {
        let declaring =
            |name| format!("\n.extern .func (.param .b32 r) {name}\n(.param .b64 p)\n;");
        assert_eq!(resolve(&declaring("vprintf")), Ok(declaring("vprintf")));
        assert_eq!(resolve(&declaring("__udivti3")), Err("__udivti3"));
    }
}
