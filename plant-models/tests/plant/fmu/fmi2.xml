<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="model" guid="{1}">
  <CoSimulation modelIdentifier="model" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions><Unit name="m"/></UnitDefinitions>
  <TypeDefinitions><SimpleType name="Length"><Real unit="m"/></SimpleType></TypeDefinitions>
  <ModelVariables>
    <ScalarVariable name="u" valueReference="0" causality="input"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="x" valueReference="1" causality="output" initial="exact"><Real declaredType="Length" start="0"/></ScalarVariable>
    <ScalarVariable name="gain" valueReference="2" causality="parameter" variability="tunable"><Real start="2"/></ScalarVariable>
    <ScalarVariable name="der(x)" valueReference="3"><Real/></ScalarVariable>
    <ScalarVariable name="mishap" valueReference="6" causality="parameter" variability="fixed"><Integer start="0"/></ScalarVariable>
    <ScalarVariable name="steps" valueReference="7" causality="output" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="secret" valueReference="8" causality="output" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="enable" valueReference="9" causality="input" variability="discrete"><Boolean start="true"/></ScalarVariable>
    <ScalarVariable name="high" valueReference="10" causality="output" variability="discrete"><Boolean/></ScalarVariable>
    <ScalarVariable name="path" valueReference="11" causality="parameter" variability="fixed"><String start=""/></ScalarVariable>
    <ScalarVariable name="letters" valueReference="12" causality="output" variability="discrete"><Integer/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="2"/><Unknown index="6"/><Unknown index="7"/><Unknown index="9"/><Unknown index="11"/></Outputs>
    <InitialUnknowns><Unknown index="6"/><Unknown index="7"/><Unknown index="9"/><Unknown index="11"/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
