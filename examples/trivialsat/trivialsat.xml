<?xml version="1.0" encoding="UTF-8"?>
<!--
  TrivialSat, the satellite of the OMG Space Domain Task Force's XTCE Tutorial
  (2004). Minor frames 0 and 1 and the commands are the tutorial's. Minor frames
  2 and 3, the limits and the sync strategy's counts are invented.
-->
<SpaceSystem name="TrivialSat" xmlns="http://www.omg.org/spec/XTCE/20180204" shortDescription="A satellite with TDM telemetry">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="Word" signed="false">
        <IntegerDataEncoding sizeInBits="8"/>
      </IntegerParameterType>
      <FloatParameterType name="Battery1VoltageType">
        <UnitSet><Unit>V</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="8">
          <DefaultCalibrator>
            <PolynomialCalibrator><Term coefficient="0.125" exponent="1"/></PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
        <DefaultAlarm>
          <StaticAlarmRanges>
            <WarningRange minInclusive="24" maxInclusive="30"/>
            <CriticalRange minInclusive="22" maxInclusive="31"/>
          </StaticAlarmRanges>
        </DefaultAlarm>
      </FloatParameterType>
      <EnumeratedParameterType name="BeaconStatusType">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="128" label="On"/>
          <Enumeration value="0" label="Off"/>
        </EnumerationList>
      </EnumeratedParameterType>
      <IntegerParameterType name="TemperatureType">
        <UnitSet><Unit>degC</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="8" encoding="twosComplement"/>
      </IntegerParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="ASM" parameterTypeRef="Word" shortDescription="The sync marker, FA"/>
      <Parameter name="minorFrameCtr" parameterTypeRef="Word"/>
      <Parameter name="majorFrameCtr" parameterTypeRef="Word"/>
      <Parameter name="Battery1Voltage" parameterTypeRef="Battery1VoltageType"/>
      <Parameter name="Battery1Temperature" parameterTypeRef="TemperatureType"/>
      <Parameter name="BeaconStatus" parameterTypeRef="BeaconStatusType"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="MinorFrame" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="ASM"/>
          <ParameterRefEntry parameterRef="minorFrameCtr"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="MinorFrame0">
        <EntryList>
          <ParameterRefEntry parameterRef="Battery1Voltage"/>
          <ParameterRefEntry parameterRef="BeaconStatus"/>
        </EntryList>
        <BaseContainer containerRef="MinorFrame">
          <RestrictionCriteria><Comparison parameterRef="minorFrameCtr" value="0"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="MinorFrame1">
        <EntryList>
          <ParameterRefEntry parameterRef="BeaconStatus"/>
          <ParameterRefEntry parameterRef="Battery1Voltage"/>
        </EntryList>
        <BaseContainer containerRef="MinorFrame">
          <RestrictionCriteria><Comparison parameterRef="minorFrameCtr" value="1"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="MinorFrame2" shortDescription="Super-commutation: two samples in one minor frame">
        <EntryList>
          <ParameterRefEntry parameterRef="Battery1Voltage">
            <RepeatEntry><Count><FixedValue>2</FixedValue></Count></RepeatEntry>
          </ParameterRefEntry>
        </EntryList>
        <BaseContainer containerRef="MinorFrame">
          <RestrictionCriteria><Comparison parameterRef="minorFrameCtr" value="2"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="MinorFrame3" shortDescription="Sub-commutation: one sample in a major frame">
        <EntryList>
          <ParameterRefEntry parameterRef="Battery1Temperature"/>
          <ParameterRefEntry parameterRef="majorFrameCtr"/>
        </EntryList>
        <BaseContainer containerRef="MinorFrame">
          <RestrictionCriteria><Comparison parameterRef="minorFrameCtr" value="3"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
    </ContainerSet>
    <StreamSet>
      <FixedFrameStream name="Downlink" frameLengthInBits="32" pcmType="NRZL">
        <ContainerRef containerRef="MinorFrame"/>
        <SyncStrategy verifyToLockGoodFrames="3" checkToLockGoodFrames="1">
          <SyncPattern pattern="FA" patternLengthInBits="8"/>
        </SyncStrategy>
      </FixedFrameStream>
    </StreamSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="opCodeType" signed="false">
        <IntegerDataEncoding sizeInBits="8"/>
      </IntegerArgumentType>
      <EnumeratedArgumentType name="onOffType">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="1" label="on"/>
          <Enumeration value="0" label="off"/>
        </EnumerationList>
      </EnumeratedArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="TrivialSatCmd" abstract="true">
        <ArgumentList><Argument name="opCode" argumentTypeRef="opCodeType"/></ArgumentList>
        <CommandContainer name="CommandHead">
          <EntryList><ArgumentRefEntry argumentRef="opCode"/></EntryList>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="BeaconPwr" shortDescription="Switch the beacon">
        <BaseMetaCommand metaCommandRef="TrivialSatCmd">
          <ArgumentAssignmentList><ArgumentAssignment argumentName="opCode" argumentValue="170"/></ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList><Argument name="powerValue" argumentTypeRef="onOffType"/></ArgumentList>
        <CommandContainer name="BeaconPwrBits">
          <EntryList><ArgumentRefEntry argumentRef="powerValue"/></EntryList>
          <BaseContainer containerRef="CommandHead"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="BeaconPwrOn" shortDescription="Switch the beacon on">
        <BaseMetaCommand metaCommandRef="BeaconPwr">
          <ArgumentAssignmentList><ArgumentAssignment argumentName="powerValue" argumentValue="on"/></ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="BeaconPwrOnBits">
          <EntryList/>
          <BaseContainer containerRef="BeaconPwrBits"/>
        </CommandContainer>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
