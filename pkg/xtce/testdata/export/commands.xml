<?xml version="1.0" encoding="UTF-8"?>
<!-- Each construct of CommandMetaData that all of XTCE 1.1 to 1.3 can express. -->
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20250214" name="Sat">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="u8" signed="false"><IntegerDataEncoding/></IntegerParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="mode" parameterTypeRef="u8"/>
      <Parameter name="apid" parameterTypeRef="u8"/>
      <Parameter name="expected" parameterTypeRef="u8"><ParameterProperties dataSource="local"/></Parameter>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Status"><EntryList><ParameterRefEntry parameterRef="mode"/></EntryList></SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="u8" signed="false"><IntegerDataEncoding/></IntegerArgumentType>
      <IntegerArgumentType name="level" baseType="u8" initialValue="0x02">
        <ValidRangeSet><ValidRange minInclusive="1" maxInclusive="3"/><ValidRange minInclusive="9" maxInclusive="9"/></ValidRangeSet>
      </IntegerArgumentType>
      <FloatArgumentType name="volts">
        <IntegerDataEncoding sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="10" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding>
        <ValidRangeSet validRangeAppliesToCalibrated="false"><ValidRange maxExclusive="300"/></ValidRangeSet>
      </FloatArgumentType>
      <EnumeratedArgumentType name="side"><IntegerDataEncoding/><EnumerationList><Enumeration value="0" label="A"/></EnumerationList></EnumeratedArgumentType>
      <BooleanArgumentType name="flag"><IntegerDataEncoding/></BooleanArgumentType>
      <StringArgumentType name="text"><StringDataEncoding><Variable maxSizeInBits="64"><TerminationChar>00</TerminationChar></Variable></StringDataEncoding></StringArgumentType>
      <BinaryArgumentType name="data">
        <BinaryDataEncoding><SizeInBits><DynamicValue><ArgumentInstanceRef argumentRef="byte count"/><LinearAdjustment slope="8"/></DynamicValue></SizeInBits></BinaryDataEncoding>
      </BinaryArgumentType>
      <RelativeTimeArgumentType name="wait"><Encoding><IntegerDataEncoding/></Encoding></RelativeTimeArgumentType>
      <AbsoluteTimeArgumentType name="when"><Encoding><IntegerDataEncoding/></Encoding><ReferenceTime><Epoch>TAI</Epoch></ReferenceTime></AbsoluteTimeArgumentType>
      <AggregateArgumentType name="pair"><MemberList><Member name="x" typeRef="u8"/><Member name="y" typeRef="flag"/></MemberList></AggregateArgumentType>
      <ArrayArgumentType name="list" arrayTypeRef="u8">
        <DimensionList><Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension></DimensionList>
      </ArrayArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="Base" abstract="true">
        <AncillaryDataSet><AncillaryData name="perigee.delay">1s</AncillaryData></AncillaryDataSet>
        <ArgumentList><Argument name="opcode" argumentTypeRef="u8"/></ArgumentList>
        <CommandContainer name="Packet">
          <AncillaryDataSet><AncillaryData name="VCID">2, 8-12</AncillaryData></AncillaryDataSet>
          <EntryList><ArgumentRefEntry argumentRef="opcode"/></EntryList>
          <BaseContainer containerRef="Header"><RestrictionCriteria><Comparison parameterRef="apid" value="7"/></RestrictionCriteria></BaseContainer>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="Load">
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="opcode" argumentValue="1"/></ArgumentAssignmentList></BaseMetaCommand>
        <SystemName>memory</SystemName>
        <ArgumentList>
          <Argument name="byte count" argumentTypeRef="u8" initialValue="1"/>
          <Argument name="data" argumentTypeRef="data"/>
          <Argument name="at" argumentTypeRef="pair"/>
          <Argument name="list" argumentTypeRef="list"/>
        </ArgumentList>
        <CommandContainer name="Packet">
          <EntryList>
            <FixedValueEntry name="marker" binaryValue="0ABC" sizeInBits="12"/>
            <ArgumentRefEntry argumentRef="byte count"><LocationInContainerInBits><FixedValue>4</FixedValue></LocationInContainerInBits></ArgumentRefEntry>
            <ArgumentRefEntry argumentRef="at"/>
            <ArrayArgumentRefEntry argumentRef="list"/>
            <ArgumentRefEntry argumentRef="data">
              <IncludeCondition><Comparison comparisonOperator="&gt;" value="0"><ArgumentInstanceRef argumentRef="byte count"/></Comparison></IncludeCondition>
            </ArgumentRefEntry>
            <FixedValueEntry binaryValue="01" sizeInBits="16">
              <RepeatEntry><Count><DynamicValue><ArgumentInstanceRef argumentRef="at.x"/></DynamicValue></Count></RepeatEntry>
            </FixedValueEntry>
          </EntryList>
          <BaseContainer containerRef="Packet"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="Fire">
        <AncillaryDataSet><AncillaryData name="perigee.predecessor">Load</AncillaryData><AncillaryData name="perigee.hazardous">true</AncillaryData></AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Base"><ArgumentAssignmentList><ArgumentAssignment argumentName="opcode" argumentValue="2"/></ArgumentAssignmentList></BaseMetaCommand>
        <ArgumentList><Argument name="level" argumentTypeRef="level"/></ArgumentList>
        <CommandContainer name="FirePacket"><EntryList><ArgumentRefEntry argumentRef="level"/></EntryList></CommandContainer>
        <TransmissionConstraintList>
          <TransmissionConstraint timeOut="PT1.5S" suspendable="true"><Comparison parameterRef="mode" value="3"/></TransmissionConstraint>
        </TransmissionConstraintList>
        <DefaultSignificance consequenceLevel="critical" reasonForWarning="It cannot be undone" spaceSystemAtRisk="/Sat"/>
        <ContextSignificanceList>
          <ContextSignificance><ContextMatch><Comparison parameterRef="mode" value="0"/></ContextMatch><Significance consequenceLevel="forbidden"/></ContextSignificance>
        </ContextSignificanceList>
        <Interlock scopeToSpaceSystem="Payload" verificationToWaitFor="executing" verificationProgressPercentage="50"/>
        <VerifierSet>
          <ReceivedVerifier name="Seen"><ContainerRef containerRef="Status"/><CheckWindow timeToStopChecking="PT5S" timeWindowIsRelativeTo="commandRelease"/></ReceivedVerifier>
          <ExecutionVerifier>
            <ParameterValueChange><ParameterRef parameterRef="mode"/><Change value="1"/></ParameterValueChange>
            <CheckWindow timeToStartChecking="PT1S" timeToStopChecking="PT1M"/>
            <PercentComplete><FixedValue>50</FixedValue></PercentComplete>
          </ExecutionVerifier>
          <CompleteVerifier><Comparison parameterRef="mode" value="5"/><CheckWindow timeToStopChecking="PT2M"/><ReturnParmRef parameterRef="mode"/></CompleteVerifier>
          <FailedVerifier><Comparison parameterRef="mode" value="9"/><CheckWindow timeToStopChecking="PT2M"/></FailedVerifier>
        </VerifierSet>
        <ParameterToSetList>
          <ParameterToSet parameterRef="expected"><NewValue>5</NewValue></ParameterToSet>
          <ParameterToSet parameterRef="expected" setOnVerification="release"><Derivation><ArgumentInstanceRefOperand argumentRef="level"/></Derivation></ParameterToSet>
        </ParameterToSetList>
        <ParametersToSuspendAlarmsOnSet><ParameterToSuspendAlarmsOn parameterRef="mode" suspenseTime="PT30S"/></ParametersToSuspendAlarmsOnSet>
      </MetaCommand>
      <BlockMetaCommand name="Twice">
        <MetaCommandStepList>
          <MetaCommandStep metaCommandRef="Fire"><ArgumentAssignmentList><ArgumentAssignment argumentName="level" argumentValue="9"/></ArgumentAssignmentList></MetaCommandStep>
          <MetaCommandStep metaCommandRef="Fire"/>
        </MetaCommandStepList>
      </BlockMetaCommand>
    </MetaCommandSet>
    <CommandContainerSet>
      <CommandContainer name="Header"><EntryList><ParameterRefEntry parameterRef="apid"/></EntryList></CommandContainer>
    </CommandContainerSet>
  </CommandMetaData>
  <SpaceSystem name="Payload">
    <CommandMetaData><MetaCommandSet><MetaCommandRef>/Sat/Fire</MetaCommandRef></MetaCommandSet></CommandMetaData>
  </SpaceSystem>
</SpaceSystem>
