"""Finds, in a compiler's output, the float operations that may not round as the source says."""

import re

# What AMD's machine code may do to a float: round once, or not at all.
AMD_EXACT = re.compile(
    r"v_(add|sub|subrev|mul|min3?|max3?|med3|floor|trunc|cmpx?_\w+|cvt_\w+)_f32|v_cvt_f32_\w+"
)


def in_amd(listing: str) -> list[str]:
    operations = re.findall(r"^\s+(v_\w*f32\w*)", listing, re.MULTILINE)
    return [f"fused or inexact: {it}" for it in operations if not AMD_EXACT.match(it)]


def in_dxil(listing: str) -> list[str]:
    """DXIL is compiled again by the driver, which may fuse any result that no fence follows."""
    name = r"%[\w.]+"
    definitions: dict[str, str] = dict(re.findall(rf"^\s+({name}) = (.*)$", listing, re.MULTILINE))

    def is_negation(text: str) -> bool:
        return bool(re.match(r"fsub \w* ?float -0\.0+e\+00,", text))

    def rounds(text: str) -> bool:
        return bool(re.match(r"(fadd|fsub|fmul)\b", text)) and not is_negation(text)

    def is_bare(value: str, seen: set[str]) -> bool:
        text = "" if value in seen else definitions.get(value, "")
        seen.add(value)
        if is_negation(text) or re.match("phi|select|bitcast", text):
            return any(is_bare(it, seen) for it in re.findall(name, text))
        return rounds(text) or "Round_ni(" in text

    inexact = re.findall(r"; (FMad|Fma|Dot\d|Frc|Sqrt|Rsqrt|Exp|Log)\(|= (fdiv|frem) ", listing)
    inputs = (
        (text, it) for text in definitions.values() if rounds(text) for it in re.findall(name, text)
    )
    return [f"fused or inexact: {''.join(it)}" for it in inexact] + [
        f"unfenced input: {definitions[it]} -> {text}" for text, it in inputs if is_bare(it, set())
    ]


def in_dxbc(listing: str) -> list[str]:
    """So is DXBC. It has registers, so this follows each component through the listing in order."""
    faults: list[str] = []
    bare: set[str] = set()
    for operation, text in re.findall(
        r"^\s*([a-z]\w*?)(?:_sat)? (r\d+\.[xyzw]+, .*?)\s*$", listing, re.MULTILINE
    ):
        operands = re.split(r", (?![^(]*\))", text)
        # A conditional swap writes two registers, each from either of its sources.
        count = 2 if operation == "swapc" else 1
        targets, sources = [it.split(".") for it in operands[:count]], operands[count:]
        if re.fullmatch(r"mad|dp\d|frc|div|rcp|rsq|sqrt|exp|log", operation):
            faults.append(f"fused or inexact: {operation} {text}")
        results: dict[str, bool] = {}
        for register, component in ((register, it) for register, mask in targets for it in mask):
            swizzles = (re.fullmatch(r"-?\|?(r\d+)\.([xyzw]+)\|?", it) for it in sources)
            read = [
                it[1] + it[2]["xyzw".index(component) if len(it[2]) == 4 else 0]
                for it in swizzles
                if it
            ]
            reads_bare, rounds = any(it in bare for it in read), operation in ("add", "mul")
            if rounds and reads_bare:
                faults.append(f"unfenced input: {operation} {text}")
            copies = operation in ("mov", "movc", "swapc")
            results[register + component] = (
                rounds or operation == "round_ni" or (reads_bare and copies)
            )
        bare = (bare - results.keys()) | {it for it, is_bare in results.items() if is_bare}
    return faults
