//! A driver is given only the code that a kernel can reach.

use samepix_gpu::exact::{Kernel, Program, Runs};
use samepix_gpu::shader::prune::pruned;
use samepix_gpu::shader::source::Arithmetic;

#[test]
fn a_pipeline_has_only_the_functions_of_its_features() {
    let module = Program::Shade.source(Arithmetic::Fenced).module().unwrap();
    let kept = |kernel: Kernel| {
        let module = pruned(&module, &[kernel.entry()], kernel.variant());
        let has = |name: &str| module.functions.iter().any(|it| it.1.name.as_deref() == Some(name));
        ["illuminate", "bilinear", "ggx", "charlie", "film_at"].map(|it| u8::from(has(it)))
    };
    assert_eq!(kept(Kernel::ShadeRuns(Runs::Plain)), [1, 0, 0, 0, 0]);
    assert_eq!(kept(Kernel::ShadeRuns(Runs::Tinted)), [1, 1, 0, 0, 0]);
    assert_eq!(kept(Kernel::LightPhysical), [0, 0, 1, 0, 0]);
    assert_eq!(kept(Kernel::FindLayers), [0, 0, 0, 0, 1]);
    assert_eq!(kept(Kernel::LightLayers), [0, 0, 1, 1, 0]);
}
