//! Says what each kind of instruction does, for the page's tooltips.

use crate::code::Instr;
use mcjit_runtime::host::HostCall;

/// Returns the instruction's form and its effect on the stack, whose top is on the right. A second
/// line says the same in words. The letters are those of `docs/machine.md`.
pub fn of(instr: Instr) -> String {
    use Instr::*;
    let (operands, effect, words) = match instr {
        Csti(_) => (" i", "s → s, i", "Pushes the constant i."),
        Add => ("", "s, a, b → s, a+b", "Adds the top two words."),
        Sub => ("", "s, a, b → s, a-b", "Subtracts the top word from the one below it."),
        Mul => ("", "s, a, b → s, a*b", "Multiplies the top two words."),
        Div => ("", "s, a, b → s, a/b", "Divides a by b, rounding towards zero."),
        Mod => ("", "s, a, b → s, a%b", "Gives the remainder of dividing a by b."),
        Eq => ("", "s, a, b → s, 0 or 1", "Gives 1 if a equals b, and 0 otherwise."),
        Lt => ("", "s, a, b → s, 0 or 1", "Gives 1 if a is less than b, and 0 otherwise."),
        Not => ("", "s, v → s, 0 or 1", "Gives 1 if v is 0, and 0 otherwise."),
        Dup => ("", "s, v → s, v, v", "Pushes a copy of the top word."),
        Swap => ("", "s, a, b → s, b, a", "Exchanges the top two words."),
        Ldi => ("", "s, a → s, s[a]", "Loads the word at address a."),
        Sti => ("", "s, a, v → s, v", "Stores v at address a, and leaves v on the stack."),
        GetBp => ("", "s → s, bp", "Pushes the base pointer, which is the address of the frame's first variable."),
        GetSp => ("", "s → s, sp", "Pushes the stack pointer as it was before this push."),
        IncSp(_) => (" m", "", "Adds m to sp. The stack grows by m words, or shrinks if m is negative."),
        Goto(_) => (" a", "s → s", "Jumps to address a."),
        IfZero(_) => (" a", "s, v → s", "Pops v, and jumps to a if v is 0."),
        IfNzro(_) => (" a", "s, v → s", "Pops v, and jumps to a if v is not 0."),
        Call(..) => (
            " m a",
            "s, v1..vm → s, r, b, v1..vm",
            "Calls the function at a with m arguments. It inserts the return address r and the old base pointer b \
             below them, and points bp at v1.",
        ),
        TCall(..) => (
            " m n a",
            "s, u1..un, v1..vm → s, v1..vm",
            "Makes a tail call. It moves the m arguments down over the n words below them, and jumps to a.",
        ),
        Ret(_) => {
            (" m", "s, r, b, v1..vm, v → s, v", "Returns v. It drops the m words below v, sets bp to b and jumps to r.")
        }
        PrintI => ("", "s, v → s, v", "Prints v in decimal, followed by a space."),
        PrintC => ("", "s, v → s, v", "Prints the low byte of v as a character."),
        PrintNl => ("", "s → s", "Prints a newline."),
        LdArgs => ("", "s → s, i1..in", "Pushes the program's arguments."),
        LdArgsN(_) => (" n", "s → s, i1..in", "Pushes the program's arguments, of which there must be n."),
        Stop => ("", "", "Ends the run."),
        Host(k) => (" k", "s, a, b, c → s, v", HostCall::from_number(k).map_or("The host has no call k.", host_call)),
        Unknown(_) => ("", "", "This word is no opcode, so running it is a fault."),
        Truncated(_) => ("", "", "The code ends before this opcode's operands, so running it is a fault."),
    };
    format!("{}{operands}{}{effect}\n{words}", instr.mnemonic(), if effect.is_empty() { "" } else { ":  " })
}

fn host_call(call: HostCall) -> &'static str {
    match call {
        HostCall::Open => "Asks the host to open the file whose path is the c words at b.",
        HostCall::Close => "Asks the host to close file a.",
        HostCall::Read => "Asks the host to read up to c bytes of file a into the words at b.",
        HostCall::Write => "Asks the host to write the c words at b to file a.",
        HostCall::Seek => "Asks the host to move in file a by offset b, from the place that c names.",
        HostCall::Remove => "Asks the host to remove the file whose path is the c words at b.",
        HostCall::Rename => "Asks the host to rename a file. The c words at b hold both paths.",
        HostCall::Argument => "Asks the host to copy the program's argument a into the c words at b.",
        HostCall::Clock => "Asks the host for the time on clock a.",
        HostCall::HeapFull => "Tells the host that malloc has failed.",
    }
}

#[cfg(test)]
mod tests {
    use crate::code::Code;

    #[test]
    fn forms_and_effects_agree_with_the_manual() {
        let mut compared = 0;
        for row in include_str!("../../docs/machine.md").lines() {
            let cells: Vec<&str> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
            let ["", opcode, _, form, before, after, _, ""] = cells[..] else { continue };
            let Ok(opcode) = opcode.parse() else { continue };
            let instr = Code::new(vec![opcode, 0, 0, 0], Some(crate::Dialect::Classic)).at(0).unwrap();
            let expected = if before.is_empty() { form.to_owned() } else { format!("{form}:  {before} → {after}") };
            assert_eq!(super::of(instr).lines().next(), Some(&*expected));
            compared += 1;
        }
        assert_eq!(compared, 27);
    }
}
