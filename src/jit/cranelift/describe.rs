//! Shows a function's Cranelift IR and machine code, each line tied to its stack instruction.

use super::{Generator, symbol::Symbol};
use crate::code::Pc;
use crate::jit::Refusal;
use cranelift_codegen::{FinalizedRelocTarget, ir as clif, isa::TargetIsa};
use iced_x86::Formatter;
use yaxpeax_arch::{Decoder, U8Reader};

/// Lines of text, each with the address of the stack code that it came from.
pub type Lines = Vec<(Option<Pc>, String)>;

pub struct NativeFunction {
    pub entry: Pc,
    /// The IR after each pass that changed it, for those who ask.
    pub passes: Vec<(&'static str, Lines)>,
    pub clif: Lines,
    pub machine: Lines,
}

/// `entries` has the address of each function's stack code.
pub fn describe(
    entry: Pc,
    function: clif::Function,
    isa: &dyn TargetIsa,
    entries: &[Pc],
) -> Result<NativeFunction, Refusal> {
    let clif = function.display().to_string().lines().map(clif_line).collect();
    let mut generator = Generator::default();
    let code = generator.generate(function, isa)?;
    let places = code.buffer.get_srclocs_sorted();
    // Constants may follow the last instruction.
    let traps = code.buffer.traps().iter().map(|trap| trap.offset + 1);
    let end = places.iter().map(|place| place.end).chain(traps).max().unwrap_or(0) as usize;
    let mut lines: Vec<_> =
        disassemble(isa.name(), code.code_buffer()).into_iter().take_while(|&(offset, _)| offset < end).collect();
    // The code is not linked, so an address in it is shown by its name.
    for reloc in code.buffer.relocs() {
        let FinalizedRelocTarget::ExternalName(clif::ExternalName::User(name)) = reloc.target else { continue };
        let line = lines.partition_point(|&(offset, _)| offset <= reloc.offset as usize) - 1;
        let head = lines[line].1.rsplit_once(' ').map_or("", |(head, _)| head);
        lines[line].1 =
            format!("{head} <{}>", Symbol::describe(&generator.0.func.params.user_named_funcs()[name], entries));
    }
    let located = |(offset, text): (usize, String)| {
        let place = places.get(places.partition_point(|place| place.end as usize <= offset));
        let pc = place
            .filter(|place| place.start as usize <= offset && !place.loc.is_default())
            .map(|place| place.loc.bits());
        (pc, format!("{offset:5x}: {text}"))
    };
    Ok(NativeFunction { entry, passes: Vec::new(), clif, machine: lines.into_iter().map(located).collect() })
}

/// Cranelift writes a source location as `@002a` before an instruction.
fn clif_line(line: &str) -> (Option<Pc>, String) {
    match line.strip_prefix('@').and_then(|rest| rest.split_once(' ')) {
        Some((place, text)) => (Pc::from_str_radix(place, 16).ok(), format!("    {}", text.trim_start())),
        None if line.starts_with(' ') && !line.trim_start().starts_with("block") => {
            (None, format!("    {}", line.trim_start()))
        }
        None => (None, line.trim_start().to_owned()),
    }
}

/// Returns each instruction with its offset. Other processors than these two get plain bytes.
fn disassemble(architecture: &str, bytes: &[u8]) -> Vec<(usize, String)> {
    if architecture == "x64" {
        let mut formatter = iced_x86::IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_show_branch_size(false);
        options.set_space_after_operand_separator(true);
        let show = |instruction: iced_x86::Instruction| {
            let mut text = String::new();
            formatter.format(&instruction, &mut text);
            (instruction.ip() as usize, text)
        };
        return iced_x86::Decoder::new(64, bytes, 0).into_iter().map(show).collect();
    }
    let decoder = yaxpeax_arm::armv8::a64::InstDecoder::default();
    let show = |word: &[u8]| match (architecture == "aarch64").then(|| decoder.decode(&mut U8Reader::new(word))) {
        Some(Ok(instruction)) => instruction.to_string(),
        _ => format!(".byte {word:02x?}"),
    };
    (0..).step_by(4).zip(bytes.chunks(4).map(show)).collect()
}

#[cfg(test)]
mod tests {
    use super::disassemble;

    #[test]
    fn both_architectures_are_decoded() {
        assert_eq!(
            disassemble("x64", &[0x0f, 0xaf, 0xc7, 0xc3]),
            [(0, "imul eax, edi".to_owned()), (3, "ret".to_owned())]
        );
        assert_eq!(disassemble("aarch64", &[0x00, 0x7c, 0x01, 0x1b]), [(0, "mul w0, w0, w1".to_owned())]);
    }
}
