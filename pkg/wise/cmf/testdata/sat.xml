<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Sat">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <EnumeratedParameterType name="State"><IntegerDataEncoding sizeInBits="8"/><EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="17" label="ON"/></EnumerationList></EnumeratedParameterType>
      <IntegerParameterType name="Count" signed="false"><IntegerDataEncoding sizeInBits="8"/></IntegerParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="LAMP" parameterTypeRef="State"/>
      <Parameter name="LEVEL" parameterTypeRef="Count"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Status"><EntryList><ParameterRefEntry parameterRef="LAMP"/><ParameterRefEntry parameterRef="LEVEL"/></EntryList></SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="Byte" signed="false"><IntegerDataEncoding sizeInBits="8"/></IntegerArgumentType>
      <IntegerArgumentType name="Long" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="64"/></IntegerArgumentType>
      <FloatArgumentType name="Single"><FloatDataEncoding sizeInBits="32"/></FloatArgumentType>
      <EnumeratedArgumentType name="Switch"><IntegerDataEncoding sizeInBits="8"/><EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="17" label="ON"/></EnumerationList></EnumeratedArgumentType>
      <BinaryArgumentType name="TwoBytes"><BinaryDataEncoding><SizeInBits><FixedValue>16</FixedValue></SizeInBits></BinaryDataEncoding></BinaryArgumentType>
      <StringArgumentType name="Word"><StringDataEncoding><SizeInBits><Fixed><FixedValue>32</FixedValue></Fixed></SizeInBits></StringDataEncoding></StringArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="Base" abstract="true">
        <AncillaryDataSet><AncillaryData name="VCID">1</AncillaryData></AncillaryDataSet>
        <ArgumentList><Argument name="ID" argumentTypeRef="Byte"/></ArgumentList>
        <CommandContainer name="Header">
          <EntryList>
            <FixedValueEntry name="VERSION" binaryValue="00" sizeInBits="3"/>
            <FixedValueEntry name="TYPE" binaryValue="01" sizeInBits="1"/>
            <FixedValueEntry name="SECONDARY_HEADER" binaryValue="01" sizeInBits="1"/>
            <FixedValueEntry name="APID" binaryValue="0005" sizeInBits="11"/>
            <FixedValueEntry name="GROUPING" binaryValue="03" sizeInBits="2"/>
            <FixedValueEntry name="COUNT" binaryValue="0000" sizeInBits="14"/>
            <FixedValueEntry name="LENGTH" binaryValue="0000" sizeInBits="16"/>
            <ArgumentRefEntry argumentRef="ID"/>
          </EntryList>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="NOOP">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="1"/></ArgumentAssignmentList></BaseMetaCommand>
        <CommandContainer name="NOOP_PACKET"><EntryList></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="TUNE">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="2"/></ArgumentAssignmentList></BaseMetaCommand>
        <ArgumentList>
          <Argument name="mode" argumentTypeRef="Byte"/>
          <Argument name="bias" argumentTypeRef="Single" initialValue="1"/>
        </ArgumentList>
        <CommandContainer name="TUNE_PACKET"><EntryList><ArgumentRefEntry argumentRef="mode"/><ArgumentRefEntry argumentRef="bias"/></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="LIGHT">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="3"/></ArgumentAssignmentList></BaseMetaCommand>
        <ArgumentList>
          <Argument name="state" argumentTypeRef="Switch"/>
        </ArgumentList>
        <CommandContainer name="LIGHT_PACKET"><EntryList><ArgumentRefEntry argumentRef="state"/></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="LOAD">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="4"/></ArgumentAssignmentList></BaseMetaCommand>
        <ArgumentList>
          <Argument name="key" argumentTypeRef="Long"/>
          <Argument name="data" argumentTypeRef="TwoBytes"/>
        </ArgumentList>
        <CommandContainer name="LOAD_PACKET"><EntryList><ArgumentRefEntry argumentRef="key"/><ArgumentRefEntry argumentRef="data"/></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="SAY">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="5"/></ArgumentAssignmentList></BaseMetaCommand>
        <ArgumentList>
          <Argument name="text" argumentTypeRef="Word"/>
        </ArgumentList>
        <CommandContainer name="SAY_PACKET"><EntryList><ArgumentRefEntry argumentRef="text"/></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="ARM">
        <AncillaryDataSet><AncillaryData name="perigee.delay">2s</AncillaryData></AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="6"/></ArgumentAssignmentList></BaseMetaCommand>
        <CommandContainer name="ARM_PACKET"><EntryList></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="FIRE">
        <AncillaryDataSet><AncillaryData name="perigee.predecessor">ARM</AncillaryData><AncillaryData name="perigee.hazardous">true</AncillaryData></AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="7"/></ArgumentAssignmentList></BaseMetaCommand>
        <CommandContainer name="FIRE_PACKET"><EntryList></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
        <DefaultSignificance consequenceLevel="critical" reasonForWarning="it fires once"/>
      </MetaCommand>
      <MetaCommand name="ERASE">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="8"/></ArgumentAssignmentList></BaseMetaCommand>
        <CommandContainer name="ERASE_PACKET"><EntryList></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
        <DefaultSignificance consequenceLevel="forbidden" reasonForWarning="nothing is left"/>
      </MetaCommand>
      <MetaCommand name="RESET">
        <AncillaryDataSet><AncillaryData name="VCID">0</AncillaryData><AncillaryData name="perigee.test_only">true</AncillaryData></AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="ID" argumentValue="9"/></ArgumentAssignmentList></BaseMetaCommand>
        <CommandContainer name="RESET_PACKET"><EntryList></EntryList><BaseContainer containerRef="Header"/></CommandContainer>
      </MetaCommand>
      <BlockMetaCommand name="DEPLOY">
        <MetaCommandStepList><MetaCommandStep metaCommandRef="ARM"/><MetaCommandStep metaCommandRef="FIRE"/></MetaCommandStepList>
      </BlockMetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
