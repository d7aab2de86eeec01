<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="model" instantiationToken="{1}">
  <CoSimulation modelIdentifier="model" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions><Unit name="m"/></UnitDefinitions>
  <TypeDefinitions><Float64Type name="Length" unit="m"/></TypeDefinitions>
  <ModelVariables>
    <Float64 name="time" valueReference="15" causality="independent"/>
    <Float64 name="u" valueReference="0" causality="input" start="0"/>
    <Float64 name="x" valueReference="1" causality="output" initial="exact" declaredType="Length" start="0"/>
    <Float64 name="gain" valueReference="2" causality="parameter" variability="tunable" start="2"/>
    <Float64 name="der(x)" valueReference="3"/>
    <Float64 name="vector" valueReference="4" causality="input" start="1 2 3"><Dimension start="3"/></Float64>
    <Float64 name="twice" valueReference="5" causality="output"><Dimension start="3"/></Float64>
    <Int32 name="mishap" valueReference="6" causality="parameter" variability="fixed" start="0"/>
    <Int32 name="steps" valueReference="7" causality="output"/>
    <Int32 name="secret" valueReference="8" causality="output"/>
    <Boolean name="enable" valueReference="9" causality="input" start="true"/>
    <Boolean name="high" valueReference="10" causality="output"/>
    <String name="path" valueReference="11" causality="parameter" variability="fixed"><Start value=""/></String>
    <Int32 name="letters" valueReference="12" causality="output"/>
    <Int8 name="small" valueReference="13" causality="input" start="0"/>
    <Float32 name="half" valueReference="14" causality="output"/>
  </ModelVariables>
  <ModelStructure/>
</fmiModelDescription>
