<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/space/xtce" name="RelaySat" shortDescription="A small mission that keeps to the profile">
  <AliasSet><Alias nameSpace="SpacecraftID" alias="123"/></AliasSet>
  <AncillaryDataSet><AncillaryData name="FileType">GovSat</AncillaryData></AncillaryDataSet>
  <Header version="1.0" validationStatus="Draft" date="2026-01-05" classification="NotClassified"/>
  <TelemetryMetaData>
    <ParameterTypeSet>
      <EnumeratedParameterType name="MissionType"><UnitSet/>
        <EnumerationList><Enumeration value="0" label="TestBed"/><Enumeration value="7" label="Orbit"/></EnumerationList>
      </EnumeratedParameterType>
      <IntegerParameterType name="CCSDSSCIDType" signed="false"><UnitSet/></IntegerParameterType>
      <IntegerParameterType name="CCSDSVCIDType" signed="false"><UnitSet/></IntegerParameterType>
      <IntegerParameterType name="CCSDSVersionType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="3"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSTypeType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="1"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSSecHType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="1"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSAPIDType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="11"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSGroupFlagsType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="2"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSSourceSequenceCountType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="14"/></IntegerParameterType>
      <IntegerParameterType name="CCSDSPacketLengthType" signed="false"><UnitSet/><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>
      <FloatParameterType name="VoltageType">
        <UnitSet><Unit power="1">V</Unit></UnitSet>
        <IntegerDataEncoding><DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.1" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding>
        <DefaultAlarm><StaticAlarmRanges><WarningRange minInclusive="11"/><SevereRange minInclusive="10"/></StaticAlarmRanges></DefaultAlarm>
      </FloatParameterType>
      <FloatParameterType name="CellType"><UnitSet/>
        <IntegerDataEncoding><DefaultCalibrator><SplineCalibrator>
          <SplinePoint raw="0" calibrated="-40"/>
          <SplinePoint raw="255" calibrated="85"/>
        </SplineCalibrator></DefaultCalibrator></IntegerDataEncoding>
      </FloatParameterType>
      <ArrayParameterType name="CellsType" arrayTypeRef="CellType" numberOfDimensions="1"/>
      <AbsoluteTimeParameterType name="TimeType">
        <Encoding><IntegerDataEncoding sizeInBits="32"/></Encoding><ReferenceTime><Epoch>TAI</Epoch></ReferenceTime>
      </AbsoluteTimeParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="Mission" parameterTypeRef="MissionType"><ParameterProperties dataSource="local"/></Parameter>
      <Parameter name="CCSDSSCID" parameterTypeRef="CCSDSSCIDType"><ParameterProperties dataSource="local"/></Parameter>
      <Parameter name="CCSDSVCID" parameterTypeRef="CCSDSVCIDType"><ParameterProperties dataSource="local"/></Parameter>
      <Parameter name="CCSDSVersion" parameterTypeRef="CCSDSVersionType"/>
      <Parameter name="CCSDSType" parameterTypeRef="CCSDSTypeType"/>
      <Parameter name="CCSDSSecH" parameterTypeRef="CCSDSSecHType"/>
      <Parameter name="CCSDSAPID" parameterTypeRef="CCSDSAPIDType"/>
      <Parameter name="CCSDSGroupFlags" parameterTypeRef="CCSDSGroupFlagsType"/>
      <Parameter name="CCSDSSourceSequenceCount" parameterTypeRef="CCSDSSourceSequenceCountType"/>
      <Parameter name="CCSDSPacketLength" parameterTypeRef="CCSDSPacketLengthType"/>
      <Parameter name="Time" parameterTypeRef="TimeType"/>
      <Parameter name="Voltage" parameterTypeRef="VoltageType"/>
      <Parameter name="Cells" parameterTypeRef="CellsType"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="CCSDSPacket" abstract="true">
        <LongDescription>The primary header.</LongDescription>
        <EntryList>
          <ParameterRefEntry parameterRef="CCSDSVersion"/>
          <ParameterRefEntry parameterRef="CCSDSType"/>
          <ParameterRefEntry parameterRef="CCSDSSecH"/>
          <ParameterRefEntry parameterRef="CCSDSAPID"/>
          <ParameterRefEntry parameterRef="CCSDSGroupFlags"/>
          <ParameterRefEntry parameterRef="CCSDSSourceSequenceCount"/>
          <ParameterRefEntry parameterRef="CCSDSPacketLength"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="CCSDSTelemetryPacket" abstract="true"><EntryList/>
        <BaseContainer containerRef="CCSDSPacket"><RestrictionCriteria><ComparisonList>
          <Comparison parameterRef="CCSDSVersion" value="0"/><Comparison parameterRef="CCSDSType" value="0"/>
        </ComparisonList></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="SecondaryHeader"><EntryList><ParameterRefEntry parameterRef="Time"/></EntryList></SequenceContainer>
      <SequenceContainer name="Power">
        <AncillaryDataSet><AncillaryData name="VCID">0, 8-12, 63</AncillaryData></AncillaryDataSet>
        <EntryList>
          <ContainerRefEntry containerRef="SecondaryHeader"/>
          <ParameterRefEntry parameterRef="Voltage">
            <LocationInContainerInBits referenceLocation="containerStart"><FixedValue>80</FixedValue></LocationInContainerInBits>
            <RepeatEntry><Count><FixedValue>2</FixedValue></Count></RepeatEntry>
            <IncludeCondition><Comparison parameterRef="CCSDSSecH" value="1"/></IncludeCondition>
          </ParameterRefEntry>
          <ArrayParameterRefEntry parameterRef="Cells"><DimensionList><Dimension>
            <StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>3</FixedValue></EndingIndex>
          </Dimension></DimensionList></ArrayParameterRefEntry>
        </EntryList>
        <BaseContainer containerRef="CCSDSTelemetryPacket"><RestrictionCriteria><Comparison parameterRef="CCSDSAPID" value="100"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <EnumeratedArgumentType name="StateType"><UnitSet/><IntegerDataEncoding/>
        <EnumerationList><Enumeration value="0" label="Off"/><Enumeration value="1" label="On"/></EnumerationList>
      </EnumeratedArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="CCSDSCommand" abstract="true">
        <CommandContainer name="CCSDSCommandPacket"><EntryList/>
          <BaseContainer containerRef="CCSDSPacket"><RestrictionCriteria><ComparisonList>
            <Comparison parameterRef="CCSDSVersion" value="0"/><Comparison parameterRef="CCSDSType" value="1"/>
          </ComparisonList></RestrictionCriteria></BaseContainer>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="SetRelay" abstract="true"><BaseMetaCommand metaCommandRef="CCSDSCommand"/>
        <ArgumentList><Argument name="State" argumentTypeRef="StateType"/></ArgumentList>
        <CommandContainer name="SetRelayPacket">
          <AncillaryDataSet><AncillaryData name="VCID">1</AncillaryData></AncillaryDataSet>
          <EntryList><ArgumentRefEntry argumentRef="State"/></EntryList>
          <BaseContainer containerRef="CCSDSCommandPacket"><RestrictionCriteria><Comparison parameterRef="CCSDSAPID" value="200"/></RestrictionCriteria></BaseContainer>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="RelayOn">
        <BaseMetaCommand metaCommandRef="SetRelay">
          <ArgumentAssignmentList><ArgumentAssignment argumentName="State" argumentValue="On"/></ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="RelayOnPacket"><EntryList/><BaseContainer containerRef="SetRelayPacket"/></CommandContainer>
        <DefaultSignificance consequenceLevel="critical"/>
        <VerifierSet>
          <CompleteVerifier><ContainerRef containerRef="Power"/><CheckWindow timeToStopChecking="PT1M"/></CompleteVerifier>
          <FailedVerifier><Comparison parameterRef="Voltage" value="0"/><CheckWindow timeToStopChecking="PT1M"/></FailedVerifier>
        </VerifierSet>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
