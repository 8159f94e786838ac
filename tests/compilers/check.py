"""Runs the real compilers on the exported shaders, for `run`: check.py WORK [PART_OF_A_NAME...]."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import listings

WORK = Path(sys.argv[1])
# These leave an AMD GPU room for eight waves at a time, and keep every compiler quick.
MOST_REGISTERS, MOST_INSTRUCTIONS = 128, 4000


@dataclass
class Shader:
    """One entry point with its constants, as crates/gpu/tests/shaders/export.rs wrote it."""

    name: str

    def __post_init__(self) -> None:
        self.family, self.atomics, self.kernel = self.name.split("-")
        head, *self.resources = self.path("txt").read_text().splitlines()
        self.entry, self.hlsl_entry, self.stage = head.split()

    def path(self, ending: str) -> Path:
        return WORK / "shaders" / f"{self.name}.{ending}"


class Refusal(Exception):
    pass


def output_of(shader: Shader, ending: str, *command: str | Path, **settings: str) -> str:
    """Runs a compiler, and keeps what it prints beside the shader."""
    with shader.path(ending).open("wb") as output:
        status = subprocess.run(
            command, stdout=output, stderr=output, cwd=WORK, env=os.environ | settings
        ).returncode
    text = shader.path(ending).read_text(errors="replace")
    if status:
        errors = [line for line in text.splitlines() if "error" in line.lower()]
        raise Refusal(errors[0] if errors else text.strip()[-400:])
    return text


def amd(shader: Shader) -> list[str]:
    descriptor_types = {"Handle": 2, "Uniform": 6, "Storage": 7}
    bindings = [
        f"{words[1]}:{descriptor_types[words[2]]}" for words in map(str.split, shader.resources)
    ]
    driver = next(Path("/usr/share/vulkan/icd.d").glob("radeon_icd*.json"))
    listing = output_of(
        shader,
        "amd",
        WORK / "amd",
        shader.path("spv"),
        shader.entry,
        *bindings,
        RADV_FORCE_FAMILY="navi21",
        RADV_DEBUG="shaders,shaderstats,nocache",
        VK_ICD_FILENAMES=str(driver),
    )
    counts = {
        name: int(count)
        for name, count in re.findall(r"^([A-Z][\w ]+): (\d+)$", listing, re.MULTILINE)
    }
    faults = listings.in_amd(listing[listing.index("\ndisasm:") :])
    registers, spills = counts["VGPRs"], counts["Spilled SGPRs"] + counts["Spilled VGPRs"]
    instructions = counts["Instructions"]
    if shader.family == "fenced" and (
        registers > MOST_REGISTERS or instructions > MOST_INSTRUCTIONS or spills
    ):
        faults.append(f"{instructions} instructions, {registers} registers and {spills} spills")
    return faults


def direct3d(shader: Shader, compiler: str, model: str) -> str:
    profile = {"Compute": "cs", "Vertex": "vs", "Fragment": "ps"}[shader.stage]
    return output_of(
        shader,
        compiler,
        "wine",
        "direct3d.exe",
        f"{compiler}.dll",
        shader.path("hlsl").relative_to(WORK),
        shader.hlsl_entry,
        f"{profile}_{model}",
    )


def fxc(shader: Shader) -> list[str]:
    return listings.in_dxbc(direct3d(shader, "fxc", "5_1"))


def dxc(shader: Shader) -> list[str]:
    return listings.in_dxil(direct3d(shader, "dxc", "6_6" if shader.atomics == "wide" else "6_0"))


def tint(shader: Shader) -> list[str]:
    """Validates the source as it is written, and as the strict pass leaves it."""
    output_of(
        shader,
        "tint",
        "node",
        Path(__file__).resolve().with_name("tint.mjs"),
        WORK / "dawn",
        shader.path("source.wgsl"),
        shader.path("wgsl"),
    )
    return []


Compiler = Callable[[Shader], list[str]]


def compilers_for(shader: Shader) -> list[Compiler]:
    # FXC and WebGPU have no 64-bit atomics.
    if shader.atomics == "wide":
        return [amd, dxc]
    if shader.family == "native":
        return [fxc, dxc, tint]
    # FXC takes minutes over a kernel in soft arithmetic.
    return [amd, dxc, tint] if shader.family == "soft" else [amd, fxc, dxc, tint]


def faults_of(compiler: Compiler, shader: Shader) -> list[str]:
    try:
        faults = compiler(shader)
    except Refusal as refusal:
        return [f"refused: {refusal}"]
    # `native` promises no exactness, and only has to compile.
    return [] if shader.family == "native" else faults


def damaged(shader: Shader) -> Shader:
    """A copy whose entry point is missing from each file."""
    name = "planted-narrow-damaged"
    for ending in ("txt", "hlsl", "wgsl", "source.wgsl", "spv"):
        data = shader.path(ending).read_bytes()
        shader.path(ending).with_name(f"{name}.{ending}").write_bytes(
            data if ending == "txt" else data[: len(data) // 8 * 4]
        )
    return Shader(name)


def check(job: tuple[Compiler, Shader, list[str]]) -> bool:
    """`planted` are the kinds of fault that must be found. With none, no fault may be."""
    compiler, shader, planted = job
    start = time.monotonic()
    faults = faults_of(compiler, shader)
    wrongs = [
        f"missed the planted fault: {kind}"
        for kind in planted
        if not any(it.startswith(kind) for it in faults)
    ]
    wrongs = wrongs if planted else faults
    verdict = f"FAILED, {len(wrongs)} times: {wrongs[0]}" if wrongs else "ok"
    print(
        f"{compiler.__name__:5}{shader.name:44}{time.monotonic() - start:5.1f} s  {verdict}",
        flush=True,
    )
    return not wrongs


def main() -> int:
    shaders = [Shader(path.stem) for path in sorted((WORK / "shaders").glob("*.txt"))]
    unfenced = Shader("planted-narrow-ShadeRunsPlain")
    jobs: list[tuple[Compiler, Shader, list[str]]] = [
        (amd, unfenced, ["fused"]),
        (fxc, unfenced, ["fused", "unfenced"]),
        (dxc, unfenced, ["unfenced"]),
        *((compiler, damaged(unfenced), ["refused"]) for compiler in (amd, fxc, dxc, tint)),
        *(
            (compiler, it, [])
            for it in shaders
            if it.family != "planted"
            for compiler in compilers_for(it)
        ),
    ]
    jobs = [
        job
        for job in jobs
        if all(part in f"{job[0].__name__} {job[1].name}" for part in sys.argv[2:])
    ]
    # The slowest first, so that no core is left idle at the end.
    jobs.sort(key=lambda job: (job[0] is not fxc, -job[1].path("spv").stat().st_size))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(check, jobs))
    print(f"compilers: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
