<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="model/obj">
    <comment>Wavefront OBJ model</comment>
    <!-- Compilers' objects have this ending too. At equal weight the content decides between them. -->
    <sub-class-of type="text/plain"/>
    <glob pattern="*.obj"/>
  </mime-type>
  <mime-type type="application/x-coff">
    <comment>COFF object file</comment>
    <glob pattern="*.obj"/>
    <magic>
      <match type="little16" offset="0" value="0x8664"/>
      <match type="little16" offset="0" value="0x014c"/>
      <match type="little16" offset="0" value="0xaa64"/>
      <match type="little32" offset="0" value="0xffff0000"/>
    </magic>
  </mime-type>
  <mime-type type="model/gltf+json">
    <comment>glTF model</comment>
    <glob pattern="*.gltf"/>
  </mime-type>
  <mime-type type="model/gltf-binary">
    <comment>Binary glTF model</comment>
    <glob pattern="*.glb"/>
  </mime-type>
  <mime-type type="model/x-ply">
    <comment>PLY model</comment>
    <glob pattern="*.ply"/>
  </mime-type>
  <mime-type type="application/vnd.autodesk.fbx">
    <comment>FBX model</comment>
    <glob pattern="*.fbx"/>
  </mime-type>
  <mime-type type="model/vnd.usd">
    <comment>USD scene</comment>
    <glob pattern="*.usd"/>
    <glob pattern="*.usda"/>
    <glob pattern="*.usdc"/>
  </mime-type>
  <mime-type type="model/vnd.usdz+zip">
    <comment>USDZ package</comment>
    <glob pattern="*.usdz"/>
  </mime-type>
  <mime-type type="model/vnd.collada+xml">
    <comment>Collada model</comment>
    <glob pattern="*.dae"/>
  </mime-type>
  <mime-type type="model/step">
    <comment>STEP model</comment>
    <glob pattern="*.step"/>
    <glob pattern="*.stp"/>
  </mime-type>
  <mime-type type="application/vnd.las">
    <comment>LAS point cloud</comment>
    <glob pattern="*.las"/>
  </mime-type>
  <mime-type type="application/vnd.laszip">
    <comment>LAZ point cloud</comment>
    <glob pattern="*.laz"/>
  </mime-type>
  <mime-type type="model/e57">
    <comment>E57 point cloud</comment>
    <glob pattern="*.e57"/>
  </mime-type>
  <mime-type type="model/x-pcd">
    <comment>PCD point cloud</comment>
    <!-- Photo CD images have this ending too. -->
    <glob pattern="*.pcd"/>
    <magic>
      <match type="string" offset="0" value="# .PCD"/>
    </magic>
  </mime-type>
  <mime-type type="model/x-spz">
    <comment>SPZ Gaussian splats</comment>
    <glob pattern="*.spz"/>
  </mime-type>
  <mime-type type="model/x-splat">
    <comment>Gaussian splats</comment>
    <glob pattern="*.splat"/>
  </mime-type>
  <mime-type type="text/x-mdl-scene">
    <comment>MDL scene script</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.mdl" weight="40"/>
  </mime-type>
</mime-info>
