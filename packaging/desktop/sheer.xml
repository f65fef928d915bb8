<?xml version="1.0" encoding="UTF-8"?>
<!-- The types of model that shared-mime-info 2.2 lacks. It knows glTF, OBJ, STL, 3MF and IGES. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- VRML has this extension too, and the content tells them apart. -->
  <mime-type type="model/gltf-binary">
    <glob pattern="*.vrm"/>
  </mime-type>
  <mime-type type="model/step">
    <comment>STEP model</comment>
    <glob pattern="*.step"/>
    <glob pattern="*.stp"/>
  </mime-type>
  <mime-type type="model/vnd.collada+xml">
    <comment>Collada model</comment>
    <sub-class-of type="application/xml"/>
    <glob pattern="*.dae"/>
  </mime-type>
  <mime-type type="application/vnd.fbx">
    <comment>FBX model</comment>
    <glob pattern="*.fbx"/>
  </mime-type>
  <mime-type type="application/vnd.ply">
    <comment>PLY model</comment>
    <glob pattern="*.ply"/>
  </mime-type>
  <mime-type type="application/vnd.sog">
    <comment>SOG Gaussian splats</comment>
    <sub-class-of type="application/zip"/>
    <glob pattern="*.sog"/>
  </mime-type>
  <mime-type type="application/vnd.spz">
    <comment>SPZ Gaussian splats</comment>
    <glob pattern="*.spz"/>
  </mime-type>
  <mime-type type="application/vnd.splat">
    <comment>Gaussian splats</comment>
    <glob pattern="*.splat"/>
  </mime-type>
</mime-info>
