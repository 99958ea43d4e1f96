<?xml version="1.0" encoding="UTF-8"?>
<!-- What the public databases seldom use. It is written to be exported, not decoded. -->
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20250214" name="Rare sat" systemType="asset" assetType="probe" xml:base="rare.xml" operationalStatus="flight"
    shortDescription="quotes &quot; tabs&#9;and&#10;lines &lt;&amp;&gt;">
  <LongDescription>Some <b>markup</b> and ]]&gt; in prose.</LongDescription>
  <Header validationStatus="draft" classificationInstructions="none"><AuthorSet><Author>operator</Author></AuthorSet><HistorySet><History>first</History></HistorySet></Header>
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="u8" signed="false"><IntegerDataEncoding/></IntegerParameterType>
      <IntegerParameterType name="little" signed="false" initialValue="0x10">
        <UnitSet><Unit form="raw" power="-2" factor="10" description="d">count</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="32" byteOrder="leastSignificantByteFirst" bitOrder="leastSignificantBitFirst" changeThreshold="2"/>
        <ToString><NumberFormat numberBase="Hexadecimal" positivePrefix="0x" maximumIntegerDigits="8"/></ToString>
        <ValidRange minInclusive="0x01" maxInclusive="18446744073709551615" validRangeAppliesToCalibrated="false"/>
      </IntegerParameterType>
      <IntegerParameterType name="big" baseType="little" signed="true"><IntegerDataEncoding byteOrder="mostSignificantByteFirst" bitOrder="mostSignificantBitFirst" encoding="onesComplement"/></IntegerParameterType>
      <IntegerParameterType name="mixed"><IntegerDataEncoding sizeInBits="32" byteOrder="2,3,0,1"/></IntegerParameterType>
      <IntegerParameterType name="crc"><IntegerDataEncoding sizeInBits="16"><ErrorDetectCorrect><CRC width="16"><Polynomial>1021</Polynomial></CRC></ErrorDetectCorrect></IntegerDataEncoding></IntegerParameterType>
      <IntegerParameterType name="checks"><IntegerDataEncoding sizeInBits="16"><ErrorDetectCorrect>
        <CRC width="16" reflectData="true" direction="leastSignificantBitFirst" parameterRef="a"><Polynomial>8005</Polynomial><InitRemainder>FFFF</InitRemainder><FinalXOR>0001</FinalXOR></CRC>
        <Checksum name="sum16" hashSizeInBits="16" reference="end" bitsFromReference="16"/><XOR/><Parity type="Odd"/>
      </ErrorDetectCorrect></IntegerDataEncoding></IntegerParameterType>
      <FloatParameterType name="angle" initialValue="1e3">
        <IntegerDataEncoding><DefaultCalibrator name="to sine" shortDescription="s"><MathOperationCalibrator><ThisParameterOperand/><Operator>sin</Operator></MathOperationCalibrator></DefaultCalibrator>
          <ContextCalibratorList><ContextCalibrator>
            <ContextMatch><BooleanExpression><ORedConditions>
              <Condition><ParameterInstanceRef parameterRef="a" instance="-1"/><ComparisonOperator>&lt;</ComparisonOperator><ParameterInstanceRef parameterRef="pair.x y"/></Condition>
              <ANDedConditions><Condition><ParameterInstanceRef parameterRef="a"/><ComparisonOperator>!=</ComparisonOperator><Value>3</Value></Condition></ANDedConditions>
            </ORedConditions></BooleanExpression></ContextMatch>
            <Calibrator><SplineCalibrator order="2" extrapolate="true"><SplinePoint raw="0" calibrated="1e-30" order="1"/><SplinePoint raw="1" calibrated="2"/></SplineCalibrator></Calibrator>
          </ContextCalibrator></ContextCalibratorList></IntegerDataEncoding>
        <DefaultAlarm name="n" minViolations="3">
          <CustomAlarm name="c"><InputAlgorithm name="rule"><AlgorithmText language="JavaScript">return a &lt; 1
            </AlgorithmText><InputSet><InputParameterInstanceRef parameterRef="a"/><Constant constantName="k" value="1"/></InputSet></InputAlgorithm></CustomAlarm>
          <StaticAlarmRanges><SevereRange maxExclusive="INF"/><WatchRange minInclusive="-1.5"/></StaticAlarmRanges>
          <ChangeAlarmRanges changeType="changePerSample" changeBasis="percentageChange" spanOfInterestInSamples="4" spanOfInterestInSeconds="1e-7"><WarningRange maxInclusive="5"/></ChangeAlarmRanges>
          <AlarmMultiRanges><Range level="watch" maxInclusive="9"/><Range level="critical" rangeForm="inside" minExclusive="20"/></AlarmMultiRanges>
        </DefaultAlarm>
      </FloatParameterType>
      <EnumeratedParameterType name="wide"><IntegerDataEncoding sizeInBits="64"/>
        <EnumerationList><Enumeration value="0xFFFFFFFFFFFFFFFF" label="ALL" shortDescription="every bit"/></EnumerationList>
        <DefaultAlarm defaultAlarmLevel="watch"/>
        <ContextAlarmList><ContextAlarm disabled="true"><ContextMatch><Comparison parameterRef="a" value="1"/></ContextMatch></ContextAlarm></ContextAlarmList>
      </EnumeratedParameterType>
      <StringParameterType name="text" characterWidth="32" restrictionPattern="[a-z]*">
        <StringDataEncoding encoding="US-ASCII"><Variable maxSizeInBits="80"><DynamicValue><ParameterInstanceRef parameterRef="a"/><LinearAdjustment slope="8"/></DynamicValue></Variable></StringDataEncoding>
        <SizeRangeInCharacters maxInclusive="10"/><DefaultAlarm><StringAlarmList><StringAlarm alarmLevel="severe" matchPattern="^E"/></StringAlarmList></DefaultAlarm>
      </StringParameterType>
      <BinaryParameterType name="blob" initialValue="CAFE">
        <BinaryDataEncoding><SizeInBits><FixedValue>16</FixedValue></SizeInBits><FromBinaryTransformAlgorithm name="f"><ExternalAlgorithmSet><ExternalAlgorithm implementationName="i" algorithmLocation="l"/></ExternalAlgorithmSet></FromBinaryTransformAlgorithm></BinaryDataEncoding>
        <ContextAlarmList><ContextAlarm><AlarmConditions><WatchAlarm><Comparison parameterRef="a" value="2"/></WatchAlarm></AlarmConditions><ContextMatch><Comparison parameterRef="a" value="1"/></ContextMatch></ContextAlarm></ContextAlarmList>
      </BinaryParameterType>
      <RelativeTimeParameterType name="span" initialValue="PT1.5S"><Encoding units="hours" offset="2"><IntegerDataEncoding/></Encoding>
        <DefaultAlarm><StaticAlarmRanges timeUnits="minutes"><WarningRange maxInclusive="3"/></StaticAlarmRanges><ChangePerSecondAlarmRanges><WatchRange maxInclusive="1"/></ChangePerSecondAlarmRanges></DefaultAlarm>
      </RelativeTimeParameterType>
      <AbsoluteTimeParameterType name="when" initialValue="2020-01-01T00:00:00Z"><Encoding units="picoseconds"><IntegerDataEncoding sizeInBits="64"/></Encoding><ReferenceTime><Epoch>TAI</Epoch></ReferenceTime></AbsoluteTimeParameterType>
      <AggregateParameterType name="pair" initialValue='{"z": 1}'><MemberList><Member name="x y" typeRef="u8" shortDescription="first"/><Member name="z" typeRef="little"/></MemberList></AggregateParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="a" parameterTypeRef="u8"/>
      <Parameter name="a.b" parameterTypeRef="little"/>
      <Parameter name="a_b" parameterTypeRef="big"/>
      <Parameter name="pair" parameterTypeRef="pair"/>
      <Parameter name="when" parameterTypeRef="when"/>
      <Parameter name="out" parameterTypeRef="angle">
        <ParameterProperties dataSource="ground" readOnly="true" persistence="false"><SystemName>bus</SystemName>
          <ValidityCondition><Comparison parameterRef="a.b" value="1" useCalibratedValue="false"/></ValidityCondition>
          <PhysicalAddressSet><PhysicalAddress sourceName="ram" sourceAddress="1"><SubAddress sourceAddress="2"/></PhysicalAddress></PhysicalAddressSet>
          <TimeAssociation parameterRef="when" offset="2" unit="hours" interpolateTime="false"/>
        </ParameterProperties>
      </Parameter>
      <ParameterRef parameterRef="Inner/i"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="part"><EntryList><ParameterRefEntry parameterRef="a"/></EntryList></SequenceContainer>
      <SequenceContainer name="frame" idlePattern="0x55">
        <DefaultRateInStream minimumValue="0.5" maximumValue="2"/>
        <RateInStreamSet><RateInStream streamRef="fixed" basis="perContainerUpdate" minimumValue="1"/></RateInStreamSet>
        <BinaryEncoding><ErrorDetectCorrect><Parity type="Even"/></ErrorDetectCorrect></BinaryEncoding>
        <EntryList>
          <ParameterRefEntry parameterRef="a" shortDescription="e">
            <LocationInContainerInBits referenceLocation="containerEnd"><FixedValue>8</FixedValue></LocationInContainerInBits>
            <RepeatEntry><Count><FixedValue>2</FixedValue></Count><Offset><FixedValue>8</FixedValue></Offset></RepeatEntry>
            <TimeAssociation parameterRef="when" offset="5" unit="milliseconds"/><AncillaryDataSet><AncillaryData name="n" href="h" mimeType="text/html">v</AncillaryData></AncillaryDataSet>
          </ParameterRefEntry>
          <ParameterSegmentRefEntry parameterRef="when" order="0" sizeInBits="32"/>
          <ContainerSegmentRefEntry containerRef="part" order="1" sizeInBits="4"/>
          <StreamSegmentEntry streamRef="variable" sizeInBits="8"/>
          <IndirectParameterRefEntry aliasNameSpace="id"><ParameterInstance parameterRef="a"/></IndirectParameterRefEntry>
          <ParameterRefEntry parameterRef="missing"/>
        </EntryList>
        <BaseContainer containerRef="part"><RestrictionCriteria><NextContainer containerRef="part"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
    </ContainerSet>
    <MessageSet name="all" shortDescription="m"><Message name="m"><MatchCriteria><Comparison parameterRef="a" value="1"/></MatchCriteria><ContainerRef containerRef="part"/></Message></MessageSet>
    <StreamSet>
      <FixedFrameStream name="fixed" frameLengthInBits="64" syncApertureInBits="1" pcmType="BiPhaseM" inverted="true" bitRateInBPS="1200"><ContainerRef containerRef="frame"/><StreamRef streamRef="variable"/>
        <SyncStrategy verifyToLockGoodFrames="0" maxBitErrorsInSyncPattern="1"><AutoInvert badFramesToAutoInvert="3"/><SyncPattern pattern="EB90" patternLengthInBits="16" mask="FF00" maskLengthInBits="16" bitLocationFromStartOfContainer="8"/></SyncStrategy>
      </FixedFrameStream>
      <VariableFrameStream name="variable"><ServiceRef serviceRef="service"/><SyncStrategy><Flag flagSizeInBits="7" flagBitType="zeros"/></SyncStrategy></VariableFrameStream>
      <CustomStream name="custom" encodedStreamRef="fixed" decodedStreamRef="variable"><EncodingAlgorithm name="e"/><DecodingAlgorithm name="d" thread="true"/></CustomStream>
    </StreamSet>
    <AlgorithmSet>
      <MathAlgorithm name="math"><MathOperation name="double" outputParameterRef="out"><ParameterInstanceRefOperand parameterRef="a"/><ValueOperand>2</ValueOperand><Operator>*</Operator></MathOperation></MathAlgorithm>
    </AlgorithmSet>
  </TelemetryMetaData>
  <CommandMetaData><ParameterSet><Parameter name="sent" parameterTypeRef="u8"/></ParameterSet></CommandMetaData>
  <ServiceSet><Service name="service"><MessageRefSet><MessageRef messageRef="m"/></MessageRefSet></Service></ServiceSet>
  <SpaceSystem name="Inner"><TelemetryMetaData>
    <ParameterSet><Parameter name="i" parameterTypeRef="u8"/></ParameterSet>
    <AlgorithmSet><CustomAlgorithm name="script" triggerContainer="part" priority="2"><AlgorithmText language="JavaScript">o.value = 1</AlgorithmText>
      <InputSet><InputParameterInstanceRef parameterRef="a.b"/></InputSet><OutputSet><OutputParameterRef parameterRef="i" outputName="o"/></OutputSet>
      <TriggerSet name="t" triggerRate="2"><OnPeriodicRateTrigger fireRateInSeconds="1e-7"/></TriggerSet>
    </CustomAlgorithm></AlgorithmSet>
  </TelemetryMetaData></SpaceSystem>
</SpaceSystem>
