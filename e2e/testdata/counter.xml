<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem name="Counter" xmlns="http://www.omg.org/spec/XTCE/20180204">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="U5" signed="false"><IntegerDataEncoding sizeInBits="5"/></IntegerParameterType>
      <IntegerParameterType name="U11" signed="false"><IntegerDataEncoding sizeInBits="11"/></IntegerParameterType>
      <IntegerParameterType name="U32" signed="false"><IntegerDataEncoding sizeInBits="32"/></IntegerParameterType>
      <AbsoluteTimeParameterType name="Seconds">
        <Encoding units="seconds"><IntegerDataEncoding sizeInBits="32"/></Encoding>
        <ReferenceTime><Epoch>TAI</Epoch></ReferenceTime>
      </AbsoluteTimeParameterType>
      <FloatParameterType name="Celsius" sizeInBits="64">
        <UnitSet><Unit>degC</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="16">
          <DefaultCalibrator>
            <PolynomialCalibrator>
              <Term coefficient="-10" exponent="0"/>
              <Term coefficient="0.5" exponent="1"/>
            </PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
        <DefaultAlarm>
          <StaticAlarmRanges>
            <WarningRange maxInclusive="40"/>
            <CriticalRange maxInclusive="60"/>
          </StaticAlarmRanges>
        </DefaultAlarm>
      </FloatParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="KIND" parameterTypeRef="U5"/>
      <Parameter name="APID" parameterTypeRef="U11"/>
      <Parameter name="SEQUENCE_AND_LENGTH" parameterTypeRef="U32"/>
      <Parameter name="TIME" parameterTypeRef="Seconds"/>
      <Parameter name="COUNT" parameterTypeRef="U32"/>
      <Parameter name="TEMP" parameterTypeRef="Celsius"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Packet" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="KIND"/>
          <ParameterRefEntry parameterRef="APID"/>
          <ParameterRefEntry parameterRef="SEQUENCE_AND_LENGTH"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Reading">
        <EntryList>
          <ParameterRefEntry parameterRef="TIME"/>
          <ParameterRefEntry parameterRef="COUNT"/>
          <ParameterRefEntry parameterRef="TEMP"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="100"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
</SpaceSystem>
