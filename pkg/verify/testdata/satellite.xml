<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="S">
<TelemetryMetaData>
<ParameterTypeSet>
  <IntegerParameterType name="U8" signed="false"><IntegerDataEncoding/></IntegerParameterType>
  <IntegerParameterType name="Volts" signed="false"><IntegerDataEncoding/><ValidRange minInclusive="0" maxInclusive="40"/></IntegerParameterType>
  <EnumeratedParameterType name="Mode"><IntegerDataEncoding/><EnumerationList><Enumeration value="0" label="SAFE"/><Enumeration value="1" label="RUN"/></EnumerationList></EnumeratedParameterType>
  <ArrayParameterType name="Pair" arrayTypeRef="U8"><DimensionList><Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>
</ParameterTypeSet>
<ParameterSet>
  <Parameter name="kind" parameterTypeRef="U8"/>
  <Parameter name="a" parameterTypeRef="U8"/><Parameter name="b" parameterTypeRef="U8"/><Parameter name="err" parameterTypeRef="U8"/>
  <Parameter name="mode" parameterTypeRef="Mode"/><Parameter name="volts" parameterTypeRef="Volts"/><Parameter name="cells" parameterTypeRef="Pair"/>
  <Parameter name="blocks" parameterTypeRef="U8"/><Parameter name="accepts" parameterTypeRef="U8"/><Parameter name="rejects" parameterTypeRef="U8"/>
  <Parameter name="armed" parameterTypeRef="U8" initialValue="1"><ParameterProperties dataSource="local"/></Parameter>
</ParameterSet>
<ContainerSet>
  <SequenceContainer name="Root" abstract="true"><EntryList><ParameterRefEntry parameterRef="kind"/></EntryList></SequenceContainer>
  <SequenceContainer name="Dump"><EntryList><ParameterRefEntry parameterRef="a"/></EntryList>
    <BaseContainer containerRef="Root"><RestrictionCriteria><Comparison parameterRef="kind" value="1"/></RestrictionCriteria></BaseContainer></SequenceContainer>
  <SequenceContainer name="LongDump"><EntryList><ParameterRefEntry parameterRef="b"/></EntryList>
    <BaseContainer containerRef="Dump"><RestrictionCriteria><Comparison parameterRef="a" value="9"/></RestrictionCriteria></BaseContainer></SequenceContainer>
</ContainerSet>
</TelemetryMetaData>
<CommandMetaData>
<ArgumentTypeSet>
  <IntegerArgumentType name="Byte" signed="false"><IntegerDataEncoding/></IntegerArgumentType>
  <EnumeratedArgumentType name="ToMode"><IntegerDataEncoding/><EnumerationList><Enumeration value="1" label="SAFE"/><Enumeration value="2" label="RUN"/></EnumerationList></EnumeratedArgumentType>
</ArgumentTypeSet>
<MetaCommandSet>
  <MetaCommand name="Base" abstract="true">
    <ArgumentList><Argument name="n" argumentTypeRef="Byte" initialValue="0"/><Argument name="to" argumentTypeRef="ToMode" initialValue="SAFE"/></ArgumentList>
    <CommandContainer name="Packet"><EntryList><ArgumentRefEntry argumentRef="n"/><ArgumentRefEntry argumentRef="to"/></EntryList></CommandContainer>
    <!-- base -->
  </MetaCommand>
  <MetaCommand name="A"><BaseMetaCommand metaCommandRef="Base"/><!-- A --></MetaCommand>
  <MetaCommand name="B"><BaseMetaCommand metaCommandRef="Base"/><!-- B --></MetaCommand>
</MetaCommandSet>
</CommandMetaData>
</SpaceSystem>
