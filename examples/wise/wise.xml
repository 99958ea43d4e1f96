<?xml version="1.0" encoding="UTF-8"?>
<!--
  The database of Perigee's simulated spacecraft. The packet headers follow the
  WISE ground interface document (TLM_Packet_ID, Science_TLM_Packet_ID and CMD_Packet).
  Every command and every other parameter, calibration and limit is invented, and
  none describes the real WISE.
-->
<SpaceSystem name="WISE" xmlns="http://www.omg.org/spec/XTCE/20180204" shortDescription="A simulated infrared survey spacecraft">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="U1" signed="false">
        <IntegerDataEncoding sizeInBits="1"/>
      </IntegerParameterType>
      <IntegerParameterType name="U2" signed="false">
        <IntegerDataEncoding sizeInBits="2"/>
      </IntegerParameterType>
      <IntegerParameterType name="U3" signed="false">
        <IntegerDataEncoding sizeInBits="3"/>
      </IntegerParameterType>
      <IntegerParameterType name="U8" signed="false">
        <IntegerDataEncoding sizeInBits="8"/>
      </IntegerParameterType>
      <IntegerParameterType name="U11" signed="false">
        <IntegerDataEncoding sizeInBits="11"/>
      </IntegerParameterType>
      <IntegerParameterType name="U14" signed="false">
        <IntegerDataEncoding sizeInBits="14"/>
      </IntegerParameterType>
      <IntegerParameterType name="U16" signed="false">
        <IntegerDataEncoding sizeInBits="16"/>
      </IntegerParameterType>
      <IntegerParameterType name="U32" signed="false">
        <IntegerDataEncoding sizeInBits="32"/>
      </IntegerParameterType>
      <IntegerParameterType name="Percent" signed="false">
        <UnitSet><Unit>%</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="8"/>
      </IntegerParameterType>
      <EnumeratedParameterType name="Switch">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="0" label="OFF"/>
          <Enumeration value="1" label="ON"/>
        </EnumerationList>
      </EnumeratedParameterType>
      <AbsoluteTimeParameterType name="VehicleTime">
        <Encoding units="seconds" scale="0.00390625">
          <IntegerDataEncoding sizeInBits="40"/>
        </Encoding>
        <ReferenceTime><Epoch>TAI</Epoch></ReferenceTime>
      </AbsoluteTimeParameterType>
      <BinaryParameterType name="Pixels">
        <BinaryDataEncoding><SizeInBits><FixedValue>8624</FixedValue></SizeInBits></BinaryDataEncoding>
      </BinaryParameterType>
      <BinaryParameterType name="Pdu">
        <BinaryDataEncoding>
          <SizeInBits>
            <!-- All that follows the 8 bytes of the secondary header. -->
            <DynamicValue>
              <ParameterInstanceRef parameterRef="LENGTH"/>
              <LinearAdjustment slope="8" intercept="-56"/>
            </DynamicValue>
          </SizeInBits>
        </BinaryDataEncoding>
      </BinaryParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="VERSION" parameterTypeRef="U3" shortDescription="Packet version"/>
      <Parameter name="TYPE" parameterTypeRef="U1" shortDescription="0 for telemetry"/>
      <Parameter name="SECONDARY_HEADER" parameterTypeRef="U1" shortDescription="Secondary header flag"/>
      <Parameter name="APID" parameterTypeRef="U11" shortDescription="Application that sent the packet"/>
      <Parameter name="GROUPING" parameterTypeRef="U2" shortDescription="Grouping flags"/>
      <Parameter name="SEQUENCE_COUNT" parameterTypeRef="U14" shortDescription="Source sequence count"/>
      <Parameter name="LENGTH" parameterTypeRef="U16" shortDescription="Bytes after the primary header, less one"/>
      <Parameter name="VEHICLE_TIME" parameterTypeRef="VehicleTime" shortDescription="Upper 40 bits of the vehicle time code"/>
      <Parameter name="PACKET_ID" parameterTypeRef="U8" shortDescription="Kind of packet within its application"/>
      <Parameter name="DESTINATION_APID" parameterTypeRef="U8" shortDescription="6 for the ground"/>
      <Parameter name="DESTINATION_ID" parameterTypeRef="U8" shortDescription="Virtual channel that carries the packet"/>
      <Parameter name="VALID_BYTES" parameterTypeRef="U16" shortDescription="How much of PIXELS is not fill"/>
      <Parameter name="PIXELS" parameterTypeRef="Pixels" shortDescription="A piece of an image"/>
      <Parameter name="FILE_PDU" parameterTypeRef="Pdu" shortDescription="A piece of a CFDP transfer"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Packet" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="VERSION"/>
          <ParameterRefEntry parameterRef="TYPE"/>
          <ParameterRefEntry parameterRef="SECONDARY_HEADER"/>
          <ParameterRefEntry parameterRef="APID"/>
          <ParameterRefEntry parameterRef="GROUPING"/>
          <ParameterRefEntry parameterRef="SEQUENCE_COUNT"/>
          <ParameterRefEntry parameterRef="LENGTH"/>
          <ParameterRefEntry parameterRef="VEHICLE_TIME"/>
          <ParameterRefEntry parameterRef="PACKET_ID"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Housekeeping" shortDescription="State of health of every subsystem">
        <EntryList>
          <ParameterRefEntry parameterRef="DESTINATION_APID"/>
          <ParameterRefEntry parameterRef="DESTINATION_ID"/>
          <ContainerRefEntry containerRef="Power/PowerBlock"/>
          <ContainerRefEntry containerRef="Thermal/ThermalBlock"/>
          <ContainerRefEntry containerRef="Attitude/AttitudeBlock"/>
          <ContainerRefEntry containerRef="Software/SoftwareBlock"/>
          <ContainerRefEntry containerRef="Payload/PayloadBlock"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria>
            <ComparisonList>
              <Comparison parameterRef="APID" value="16"/>
              <Comparison parameterRef="PACKET_ID" value="1"/>
            </ComparisonList>
          </RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Science" shortDescription="Part of an image in one band">
        <EntryList>
          <ParameterRefEntry parameterRef="VALID_BYTES"/>
          <ParameterRefEntry parameterRef="PIXELS"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="254"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="FileTransfer" shortDescription="One PDU of a file that comes down">
        <EntryList>
          <ParameterRefEntry parameterRef="DESTINATION_APID"/>
          <ParameterRefEntry parameterRef="DESTINATION_ID"/>
          <ParameterRefEntry parameterRef="FILE_PDU"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="4"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="Byte" signed="false">
        <IntegerDataEncoding sizeInBits="8"/>
      </IntegerArgumentType>
      <IntegerArgumentType name="Word" signed="false">
        <IntegerDataEncoding sizeInBits="32"/>
      </IntegerArgumentType>
      <IntegerArgumentType name="PatchAddress" signed="false">
        <IntegerDataEncoding sizeInBits="16"/>
        <ValidRangeSet>
          <ValidRange minInclusive="0" maxInclusive="4092"/>
        </ValidRangeSet>
      </IntegerArgumentType>
      <BinaryArgumentType name="FourBytes">
        <BinaryDataEncoding>
          <SizeInBits><FixedValue>32</FixedValue></SizeInBits>
        </BinaryDataEncoding>
      </BinaryArgumentType>
      <FloatArgumentType name="Setpoint" sizeInBits="64">
        <UnitSet><Unit>degC</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="16">
          <!-- An argument's calibrator runs from the engineering value to the raw one. -->
          <DefaultCalibrator>
            <PolynomialCalibrator>
              <Term coefficient="5000" exponent="0"/>
              <Term coefficient="100" exponent="1"/>
            </PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
        <ValidRangeSet>
          <ValidRange minInclusive="8" maxInclusive="25"/>
        </ValidRangeSet>
      </FloatArgumentType>
      <EnumeratedArgumentType name="FlightModeChoice">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="0" label="SAFE"/>
          <Enumeration value="1" label="STANDBY"/>
          <Enumeration value="2" label="OPERATE"/>
        </EnumerationList>
      </EnumeratedArgumentType>
      <EnumeratedArgumentType name="HeaterModeChoice">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="0" label="AUTO"/>
          <Enumeration value="1" label="OFF"/>
          <Enumeration value="2" label="ON"/>
        </EnumerationList>
      </EnumeratedArgumentType>
      <EnumeratedArgumentType name="PayloadModeChoice">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="0" label="OFF"/>
          <Enumeration value="1" label="IDLE"/>
          <Enumeration value="2" label="IMAGING"/>
        </EnumerationList>
      </EnumeratedArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="Command" abstract="true" shortDescription="The header of every command">
        <ArgumentList>
          <Argument name="APP_ID" argumentTypeRef="Byte" shortDescription="Application that takes the command"/>
          <Argument name="OPCODE" argumentTypeRef="Byte" shortDescription="Packet id within the application"/>
        </ArgumentList>
        <CommandContainer name="CommandPacket">
          <EntryList>
            <FixedValueEntry name="VERSION" binaryValue="00" sizeInBits="3"/>
            <FixedValueEntry name="TYPE" binaryValue="01" sizeInBits="1"/>
            <FixedValueEntry name="SECONDARY_HEADER" binaryValue="01" sizeInBits="1"/>
            <FixedValueEntry name="SCU_ID" binaryValue="00" sizeInBits="1"/>
            <FixedValueEntry name="SPARE_ID" binaryValue="00" sizeInBits="2"/>
            <ArgumentRefEntry argumentRef="APP_ID"/>
            <FixedValueEntry name="GROUPING" binaryValue="03" sizeInBits="2"/>
            <!-- The count and the length are filled in when the command is sent. -->
            <FixedValueEntry name="SEQUENCE_COUNT" binaryValue="0000" sizeInBits="14"/>
            <FixedValueEntry name="LENGTH" binaryValue="0000" sizeInBits="16"/>
            <ArgumentRefEntry argumentRef="OPCODE"/>
          </EntryList>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="SoftwareCommand" abstract="true" shortDescription="A command for the flight software">
        <AncillaryDataSet>
          <AncillaryData name="VCID">1</AncillaryData>
        </AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Command"/>
        <CommandContainer name="SoftwareCommandPacket">
          <EntryList/>
          <BaseContainer containerRef="CommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="NOOP" shortDescription="Do nothing but count">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="1"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="1"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="NoopPacket">
          <EntryList>
            <FixedValueEntry name="SPARE" binaryValue="00" sizeInBits="8"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <ParameterValueChange>
              <ParameterRef parameterRef="Software/COMMANDS_ACCEPTED"/>
              <Change value="1"/>
            </ParameterValueChange>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="MARK" shortDescription="Show a number in LAST_MARK">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="1"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="2"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="NUMBER" argumentTypeRef="Word" shortDescription="Any number"/>
        </ArgumentList>
        <CommandContainer name="MarkPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="NUMBER"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="FlightModeCommand" abstract="true" shortDescription="Change the flight mode">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="1"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="3"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="MODE" argumentTypeRef="FlightModeChoice" shortDescription="The new mode"/>
        </ArgumentList>
        <CommandContainer name="FlightModeCommandPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="MODE"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="MODE_SAFE" shortDescription="Stop the survey and turn the telescope off">
        <BaseMetaCommand metaCommandRef="FlightModeCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="SAFE"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ModeSafePacket">
          <EntryList/>
          <BaseContainer containerRef="FlightModeCommandPacket"/>
        </CommandContainer>
        <DefaultSignificance consequenceLevel="critical" reasonForWarning="The survey stops, and the telescope is turned off"/>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Software/FLIGHT_MODE" value="SAFE"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="MODE_STANDBY" shortDescription="Pause the survey">
        <BaseMetaCommand metaCommandRef="FlightModeCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="STANDBY"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ModeStandbyPacket">
          <EntryList/>
          <BaseContainer containerRef="FlightModeCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Software/FLIGHT_MODE" value="STANDBY"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="MODE_OPERATE" shortDescription="Resume the survey">
        <BaseMetaCommand metaCommandRef="FlightModeCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="OPERATE"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ModeOperatePacket">
          <EntryList/>
          <BaseContainer containerRef="FlightModeCommandPacket"/>
        </CommandContainer>
        <TransmissionConstraintList>
          <TransmissionConstraint>
            <Comparison parameterRef="Power/BATTERY_CHARGE" comparisonOperator="&gt;=" value="70"/>
          </TransmissionConstraint>
        </TransmissionConstraintList>
        <Interlock verificationToWaitFor="complete"/>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Software/FLIGHT_MODE" value="OPERATE"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="WRITE_MEMORY" shortDescription="Write to the patch memory, outside the survey">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="1"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="4"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="ADDRESS" argumentTypeRef="PatchAddress" shortDescription="Offset of the first byte"/>
          <Argument name="DATA" argumentTypeRef="FourBytes" shortDescription="The bytes to write"/>
        </ArgumentList>
        <CommandContainer name="WriteMemoryPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="ADDRESS"/>
            <ArgumentRefEntry argumentRef="DATA"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
        <TransmissionConstraintList>
          <TransmissionConstraint>
            <Comparison parameterRef="Software/FLIGHT_MODE" comparisonOperator="!=" value="OPERATE"/>
          </TransmissionConstraint>
        </TransmissionConstraintList>
      </MetaCommand>
      <MetaCommand name="ERASE_FLASH" shortDescription="Erase the flight software">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="1"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="5"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="EraseFlashPacket">
          <EntryList>
            <FixedValueEntry name="SPARE" binaryValue="00" sizeInBits="8"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
        <DefaultSignificance consequenceLevel="forbidden" reasonForWarning="The spacecraft cannot start again without its software"/>
      </MetaCommand>
      <MetaCommand name="HeaterCommand" abstract="true" shortDescription="Choose what switches the battery heater">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="2"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="1"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="MODE" argumentTypeRef="HeaterModeChoice" shortDescription="The new mode"/>
        </ArgumentList>
        <CommandContainer name="HeaterCommandPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="MODE"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="HEATER_ON" shortDescription="Turn the battery heater on">
        <BaseMetaCommand metaCommandRef="HeaterCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="ON"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="HeaterOnPacket">
          <EntryList/>
          <BaseContainer containerRef="HeaterCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Thermal/HEATER_MODE" value="ON"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
          <CompleteVerifier>
            <Comparison parameterRef="Thermal/BATTERY_HEATER" value="ON"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="HEATER_OFF" shortDescription="Turn the battery heater off">
        <BaseMetaCommand metaCommandRef="HeaterCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="OFF"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="HeaterOffPacket">
          <EntryList/>
          <BaseContainer containerRef="HeaterCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Thermal/HEATER_MODE" value="OFF"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
          <CompleteVerifier>
            <Comparison parameterRef="Thermal/BATTERY_HEATER" value="OFF"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="HEATER_AUTO" shortDescription="Leave the battery heater to its thermostat">
        <BaseMetaCommand metaCommandRef="HeaterCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="AUTO"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="HeaterAutoPacket">
          <EntryList/>
          <BaseContainer containerRef="HeaterCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Thermal/HEATER_MODE" value="AUTO"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="SET_THERMOSTAT" shortDescription="Set the battery temperature that AUTO holds">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="2"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="2"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="TEMPERATURE" argumentTypeRef="Setpoint" shortDescription="The temperature to hold"/>
        </ArgumentList>
        <CommandContainer name="SetThermostatPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="TEMPERATURE"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="PayloadCommand" abstract="true" shortDescription="Change the mode of the telescope">
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="3"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="1"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="MODE" argumentTypeRef="PayloadModeChoice" shortDescription="The new mode"/>
        </ArgumentList>
        <CommandContainer name="PayloadCommandPacket">
          <EntryList>
            <ArgumentRefEntry argumentRef="MODE"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="IMAGING_STOP" shortDescription="Stop taking images">
        <BaseMetaCommand metaCommandRef="PayloadCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="IDLE"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ImagingStopPacket">
          <EntryList/>
          <BaseContainer containerRef="PayloadCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Payload/PAYLOAD_MODE" value="IDLE"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="IMAGING_START" shortDescription="Take images">
        <BaseMetaCommand metaCommandRef="PayloadCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="MODE" argumentValue="IMAGING"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ImagingStartPacket">
          <EntryList/>
          <BaseContainer containerRef="PayloadCommandPacket"/>
        </CommandContainer>
        <TransmissionConstraintList>
          <TransmissionConstraint>
            <Comparison parameterRef="Software/FLIGHT_MODE" comparisonOperator="==" value="OPERATE"/>
          </TransmissionConstraint>
        </TransmissionConstraintList>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Payload/PAYLOAD_MODE" value="IMAGING"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="ARM_PYRO" shortDescription="Arm the firing circuit of the vent, for one command">
        <AncillaryDataSet>
          <AncillaryData name="perigee.delay">1s</AncillaryData>
        </AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="3"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="2"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ArmPyroPacket">
          <EntryList>
            <FixedValueEntry name="SPARE" binaryValue="00" sizeInBits="8"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Payload/PYRO_ARMED" value="ON"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="OPEN_VENT" shortDescription="Fire the vent of the hydrogen tank">
        <AncillaryDataSet>
          <AncillaryData name="perigee.hazardous">true</AncillaryData>
          <AncillaryData name="perigee.predecessor">ARM_PYRO</AncillaryData>
        </AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="SoftwareCommand">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="3"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="3"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="OpenVentPacket">
          <EntryList>
            <FixedValueEntry name="SPARE" binaryValue="00" sizeInBits="8"/>
          </EntryList>
          <BaseContainer containerRef="SoftwareCommandPacket"/>
        </CommandContainer>
        <DefaultSignificance consequenceLevel="critical" reasonForWarning="The vent cannot be closed again"/>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Payload/VENT" value="OPEN"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <MetaCommand name="RESET_PROCESSOR" shortDescription="Restart the flight computer, by hardware">
        <AncillaryDataSet>
          <AncillaryData name="VCID">0</AncillaryData>
        </AncillaryDataSet>
        <BaseMetaCommand metaCommandRef="Command">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="APP_ID" argumentValue="255"/>
            <ArgumentAssignment argumentName="OPCODE" argumentValue="1"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="ResetProcessorPacket">
          <EntryList>
            <FixedValueEntry name="SPARE" binaryValue="00" sizeInBits="8"/>
          </EntryList>
          <BaseContainer containerRef="CommandPacket"/>
        </CommandContainer>
        <DefaultSignificance consequenceLevel="critical" reasonForWarning="The spacecraft restarts in SAFE mode"/>
        <VerifierSet>
          <CompleteVerifier>
            <Comparison parameterRef="Software/FLIGHT_MODE" value="SAFE"/>
            <CheckWindow timeToStopChecking="PT15S"/>
          </CompleteVerifier>
        </VerifierSet>
      </MetaCommand>
      <BlockMetaCommand name="STAND_DOWN" shortDescription="Pause the survey in good order">
        <MetaCommandStepList>
          <MetaCommandStep metaCommandRef="IMAGING_STOP"/>
          <MetaCommandStep metaCommandRef="MODE_STANDBY"/>
          <MetaCommandStep metaCommandRef="HEATER_AUTO"/>
        </MetaCommandStepList>
      </BlockMetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
  <SpaceSystem name="Power" shortDescription="Solar array, battery and loads">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="BusVolts" sizeInBits="64">
          <UnitSet><Unit>V</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.001" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="28" maxInclusive="34"/>
              <CriticalRange minInclusive="26" maxInclusive="35"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="Amps" sizeInBits="64">
          <UnitSet><Unit>A</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16" encoding="twosComplement">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.001" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
        </FloatParameterType>
        <FloatParameterType name="Charge" sizeInBits="64">
          <UnitSet><Unit>%</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.01" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="60" maxInclusive="100"/>
              <CriticalRange minInclusive="40" maxInclusive="101"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="CellVolts" sizeInBits="64">
          <UnitSet><Unit>V</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="2.5" exponent="0"/>
                <Term coefficient="5e-05" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="3.5" maxInclusive="4.2"/>
              <CriticalRange minInclusive="3.2" maxInclusive="4.3"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <EnumeratedParameterType name="Lighting">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="SUNLIT"/>
            <Enumeration value="1" label="ECLIPSE"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <EnumeratedParameterType name="Charger">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="DISCHARGE"/>
            <Enumeration value="1" label="CHARGE"/>
            <Enumeration value="2" label="TRICKLE"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <ArrayParameterType name="Cells" arrayTypeRef="CellVolts">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>7</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Strings" arrayTypeRef="Amps">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>15</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Loads" arrayTypeRef="Amps">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>23</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="BUS_VOLTAGE" parameterTypeRef="BusVolts" shortDescription="Main bus voltage"/>
        <Parameter name="BUS_CURRENT" parameterTypeRef="Amps" shortDescription="Current drawn by all loads"/>
        <Parameter name="ARRAY_CURRENT" parameterTypeRef="Amps" shortDescription="Solar array current"/>
        <Parameter name="BATTERY_CURRENT" parameterTypeRef="Amps" shortDescription="Battery current, positive when charging"/>
        <Parameter name="BATTERY_CHARGE" parameterTypeRef="Charge" shortDescription="Battery state of charge"/>
        <Parameter name="LIGHTING" parameterTypeRef="Lighting" shortDescription="Whether the Earth hides the Sun"/>
        <Parameter name="CHARGER" parameterTypeRef="Charger" shortDescription="State of the charge controller"/>
        <Parameter name="CELL_VOLTAGE" parameterTypeRef="Cells" shortDescription="Voltage of each battery cell"/>
        <Parameter name="STRING_CURRENT" parameterTypeRef="Strings" shortDescription="Current of each solar array string"/>
        <Parameter name="LOAD_CURRENT" parameterTypeRef="Loads" shortDescription="Current through each load switch"/>
      </ParameterSet>
      <ContainerSet>
        <SequenceContainer name="PowerBlock">
          <EntryList>
            <ParameterRefEntry parameterRef="BUS_VOLTAGE"/>
            <ParameterRefEntry parameterRef="BUS_CURRENT"/>
            <ParameterRefEntry parameterRef="ARRAY_CURRENT"/>
            <ParameterRefEntry parameterRef="BATTERY_CURRENT"/>
            <ParameterRefEntry parameterRef="BATTERY_CHARGE"/>
            <ParameterRefEntry parameterRef="LIGHTING"/>
            <ParameterRefEntry parameterRef="CHARGER"/>
            <ParameterRefEntry parameterRef="CELL_VOLTAGE"/>
            <ParameterRefEntry parameterRef="STRING_CURRENT"/>
            <ParameterRefEntry parameterRef="LOAD_CURRENT"/>
          </EntryList>
        </SequenceContainer>
      </ContainerSet>
    </TelemetryMetaData>
  </SpaceSystem>
  <SpaceSystem name="Thermal" shortDescription="Temperatures and heaters">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="Thermistor" sizeInBits="64">
          <UnitSet><Unit>degC</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <SplineCalibrator>
                <SplinePoint raw="0" calibrated="125"/>
                <SplinePoint raw="400" calibrated="80"/>
                <SplinePoint raw="900" calibrated="50"/>
                <SplinePoint raw="1700" calibrated="25"/>
                <SplinePoint raw="2700" calibrated="0"/>
                <SplinePoint raw="3500" calibrated="-25"/>
                <SplinePoint raw="3950" calibrated="-55"/>
                <SplinePoint raw="4095" calibrated="-100"/>
              </SplineCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="-40" maxInclusive="70"/>
              <CriticalRange minInclusive="-55" maxInclusive="85"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="BatteryTemp" sizeInBits="64">
          <UnitSet><Unit>degC</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="-50" exponent="0"/>
                <Term coefficient="0.01" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="5" maxInclusive="30"/>
              <CriticalRange minInclusive="0" maxInclusive="40"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="TransmitterTemp" sizeInBits="64">
          <UnitSet><Unit>degC</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="-50" exponent="0"/>
                <Term coefficient="0.01" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="-10" maxInclusive="40"/>
              <CriticalRange minInclusive="-20" maxInclusive="50"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="TankTemp" sizeInBits="64">
          <UnitSet><Unit>K</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.001" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="6" maxInclusive="12"/>
              <CriticalRange minInclusive="5" maxInclusive="13.8"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <EnumeratedParameterType name="HeaterMode">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="AUTO"/>
            <Enumeration value="1" label="OFF"/>
            <Enumeration value="2" label="ON"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <ArrayParameterType name="Panels" arrayTypeRef="Thermistor">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>47</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Duties" arrayTypeRef="Percent">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>9</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="BATTERY_TEMP" parameterTypeRef="BatteryTemp" shortDescription="Battery temperature"/>
        <Parameter name="TRANSMITTER_TEMP" parameterTypeRef="TransmitterTemp" shortDescription="Ku-band amplifier temperature"/>
        <Parameter name="TANK_TEMP" parameterTypeRef="TankTemp" shortDescription="Solid hydrogen tank temperature"/>
        <Parameter name="BATTERY_HEATER" parameterTypeRef="Switch" shortDescription="Battery heater"/>
        <Parameter name="HEATER_MODE" parameterTypeRef="HeaterMode" shortDescription="What switches the battery heater"/>
        <Parameter name="HEATER_SETPOINT" parameterTypeRef="BatteryTemp" shortDescription="Battery temperature that AUTO holds"/>
        <Parameter name="PANEL_TEMP" parameterTypeRef="Panels" shortDescription="Structure temperatures, six on each of eight panels"/>
        <Parameter name="HEATER_DUTY" parameterTypeRef="Duties" shortDescription="Duty cycle of each survival heater"/>
      </ParameterSet>
      <ContainerSet>
        <SequenceContainer name="ThermalBlock">
          <EntryList>
            <ParameterRefEntry parameterRef="BATTERY_TEMP"/>
            <ParameterRefEntry parameterRef="TRANSMITTER_TEMP"/>
            <ParameterRefEntry parameterRef="TANK_TEMP"/>
            <ParameterRefEntry parameterRef="BATTERY_HEATER"/>
            <ParameterRefEntry parameterRef="HEATER_MODE"/>
            <ParameterRefEntry parameterRef="HEATER_SETPOINT"/>
            <ParameterRefEntry parameterRef="PANEL_TEMP"/>
            <ParameterRefEntry parameterRef="HEATER_DUTY"/>
          </EntryList>
        </SequenceContainer>
      </ContainerSet>
    </TelemetryMetaData>
  </SpaceSystem>
  <SpaceSystem name="Attitude" shortDescription="Attitude and orbit">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <EnumeratedParameterType name="ControlMode">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="STANDBY"/>
            <Enumeration value="1" label="SUN_POINT"/>
            <Enumeration value="2" label="SURVEY"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <FloatParameterType name="Unitless" sizeInBits="64">
          <FloatDataEncoding sizeInBits="64"/>
        </FloatParameterType>
        <FloatParameterType name="AngularRate" sizeInBits="32">
          <UnitSet><Unit>deg/s</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
        </FloatParameterType>
        <FloatParameterType name="Distance" sizeInBits="64">
          <UnitSet><Unit>km</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="64"/>
        </FloatParameterType>
        <FloatParameterType name="Speed" sizeInBits="64">
          <UnitSet><Unit>km/s</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="64"/>
        </FloatParameterType>
        <FloatParameterType name="Field" sizeInBits="32">
          <UnitSet><Unit>uT</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
        </FloatParameterType>
        <FloatParameterType name="Angle" sizeInBits="32">
          <UnitSet><Unit>deg</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
        </FloatParameterType>
        <FloatParameterType name="Magnitude" sizeInBits="32">
          <UnitSet><Unit>mag</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
        </FloatParameterType>
        <FloatParameterType name="WheelSpeed" sizeInBits="32">
          <UnitSet><Unit>rpm</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="-4000" maxInclusive="4000"/>
              <CriticalRange minInclusive="-5500" maxInclusive="5500"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <AggregateParameterType name="Quaternion">
          <MemberList>
            <Member name="X" typeRef="Unitless"/>
            <Member name="Y" typeRef="Unitless"/>
            <Member name="Z" typeRef="Unitless"/>
            <Member name="W" typeRef="Unitless"/>
          </MemberList>
        </AggregateParameterType>
        <AggregateParameterType name="Rates">
          <MemberList>
            <Member name="X" typeRef="AngularRate"/>
            <Member name="Y" typeRef="AngularRate"/>
            <Member name="Z" typeRef="AngularRate"/>
          </MemberList>
        </AggregateParameterType>
        <AggregateParameterType name="Position">
          <MemberList>
            <Member name="X" typeRef="Distance"/>
            <Member name="Y" typeRef="Distance"/>
            <Member name="Z" typeRef="Distance"/>
          </MemberList>
        </AggregateParameterType>
        <AggregateParameterType name="Velocity">
          <MemberList>
            <Member name="X" typeRef="Speed"/>
            <Member name="Y" typeRef="Speed"/>
            <Member name="Z" typeRef="Speed"/>
          </MemberList>
        </AggregateParameterType>
        <AggregateParameterType name="Fields">
          <MemberList>
            <Member name="X" typeRef="Field"/>
            <Member name="Y" typeRef="Field"/>
            <Member name="Z" typeRef="Field"/>
          </MemberList>
        </AggregateParameterType>
        <AggregateParameterType name="Star">
          <MemberList>
            <Member name="H" typeRef="Angle"/>
            <Member name="V" typeRef="Angle"/>
            <Member name="MAGNITUDE" typeRef="Magnitude"/>
          </MemberList>
        </AggregateParameterType>
        <ArrayParameterType name="Wheels" arrayTypeRef="WheelSpeed">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>3</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="SunSensors" arrayTypeRef="U16">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>13</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Stars" arrayTypeRef="Star">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>9</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="CONTROL_MODE" parameterTypeRef="ControlMode" shortDescription="Attitude control mode"/>
        <Parameter name="QUATERNION" parameterTypeRef="Quaternion" shortDescription="Rotation from the inertial frame to the body, scalar last"/>
        <Parameter name="BODY_RATE" parameterTypeRef="Rates" shortDescription="Body rates"/>
        <Parameter name="POSITION" parameterTypeRef="Position" shortDescription="Inertial position"/>
        <Parameter name="VELOCITY" parameterTypeRef="Velocity" shortDescription="Inertial velocity"/>
        <Parameter name="MAGNETIC_FIELD" parameterTypeRef="Fields" shortDescription="Magnetometer, in the body frame"/>
        <Parameter name="WHEEL_SPEED" parameterTypeRef="Wheels" shortDescription="Speed of each reaction wheel"/>
        <Parameter name="SUN_SENSOR" parameterTypeRef="SunSensors" shortDescription="Counts of each coarse Sun sensor"/>
        <Parameter name="STAR" parameterTypeRef="Stars" shortDescription="Stars in the tracker"/>
      </ParameterSet>
      <ContainerSet>
        <SequenceContainer name="AttitudeBlock">
          <EntryList>
            <ParameterRefEntry parameterRef="CONTROL_MODE"/>
            <ParameterRefEntry parameterRef="QUATERNION"/>
            <ParameterRefEntry parameterRef="BODY_RATE"/>
            <ParameterRefEntry parameterRef="POSITION"/>
            <ParameterRefEntry parameterRef="VELOCITY"/>
            <ParameterRefEntry parameterRef="MAGNETIC_FIELD"/>
            <ParameterRefEntry parameterRef="WHEEL_SPEED"/>
            <ParameterRefEntry parameterRef="SUN_SENSOR"/>
            <ParameterRefEntry parameterRef="STAR"/>
          </EntryList>
        </SequenceContainer>
      </ContainerSet>
    </TelemetryMetaData>
  </SpaceSystem>
  <SpaceSystem name="Software" shortDescription="Flight software">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <EnumeratedParameterType name="FlightMode">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="SAFE"/>
            <Enumeration value="1" label="STANDBY"/>
            <Enumeration value="2" label="OPERATE"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <IntegerParameterType name="Seconds" signed="false">
          <UnitSet><Unit>s</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="32"/>
        </IntegerParameterType>
        <IntegerParameterType name="Kibibytes" signed="false">
          <UnitSet><Unit>KiB</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="32"/>
        </IntegerParameterType>
        <IntegerParameterType name="Microseconds" signed="false">
          <UnitSet><Unit>us</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16"/>
        </IntegerParameterType>
        <AggregateParameterType name="Task">
          <MemberList>
            <Member name="RUNS" typeRef="U32"/>
            <Member name="RUN_TIME" typeRef="Microseconds"/>
          </MemberList>
        </AggregateParameterType>
        <ArrayParameterType name="Tasks" arrayTypeRef="Task">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>15</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="FLIGHT_MODE" parameterTypeRef="FlightMode" shortDescription="Spacecraft mode"/>
        <Parameter name="UPTIME" parameterTypeRef="Seconds" shortDescription="Time since the processor started"/>
        <Parameter name="COMMANDS_ACCEPTED" parameterTypeRef="U16" shortDescription="Commands accepted"/>
        <Parameter name="COMMANDS_REJECTED" parameterTypeRef="U16" shortDescription="Commands rejected"/>
        <Parameter name="CODEBLOCKS" parameterTypeRef="U16" shortDescription="Sound uplink codeblocks received"/>
        <Parameter name="FILES_RECEIVED" parameterTypeRef="U8" shortDescription="Files that arrived whole"/>
        <Parameter name="LAST_MARK" parameterTypeRef="U32" shortDescription="Number of the last MARK command"/>
        <Parameter name="MEMORY_SUM" parameterTypeRef="U16" shortDescription="Sum of the bytes of the patch memory"/>
        <Parameter name="TRANSMITTER" parameterTypeRef="Switch" shortDescription="Ku-band amplifier"/>
        <Parameter name="CPU_LOAD" parameterTypeRef="Percent" shortDescription="Processor load"/>
        <Parameter name="RECORDER_USED" parameterTypeRef="Kibibytes" shortDescription="Data waiting in the recorder"/>
        <Parameter name="MEMORY_UPSETS" parameterTypeRef="U16" shortDescription="Single-bit memory errors corrected"/>
        <Parameter name="TASK" parameterTypeRef="Tasks" shortDescription="Statistics of each task"/>
      </ParameterSet>
      <ContainerSet>
        <SequenceContainer name="SoftwareBlock">
          <EntryList>
            <ParameterRefEntry parameterRef="FLIGHT_MODE"/>
            <ParameterRefEntry parameterRef="UPTIME"/>
            <ParameterRefEntry parameterRef="COMMANDS_ACCEPTED"/>
            <ParameterRefEntry parameterRef="COMMANDS_REJECTED"/>
            <ParameterRefEntry parameterRef="CODEBLOCKS"/>
            <ParameterRefEntry parameterRef="FILES_RECEIVED"/>
            <ParameterRefEntry parameterRef="LAST_MARK"/>
            <ParameterRefEntry parameterRef="MEMORY_SUM"/>
            <ParameterRefEntry parameterRef="TRANSMITTER"/>
            <ParameterRefEntry parameterRef="CPU_LOAD"/>
            <ParameterRefEntry parameterRef="RECORDER_USED"/>
            <ParameterRefEntry parameterRef="MEMORY_UPSETS"/>
            <ParameterRefEntry parameterRef="TASK"/>
          </EntryList>
        </SequenceContainer>
      </ContainerSet>
    </TelemetryMetaData>
  </SpaceSystem>
  <SpaceSystem name="Payload" shortDescription="Infrared telescope">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <EnumeratedParameterType name="PayloadMode">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="OFF"/>
            <Enumeration value="1" label="IDLE"/>
            <Enumeration value="2" label="IMAGING"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <EnumeratedParameterType name="Valve">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="CLOSED"/>
            <Enumeration value="1" label="OPEN"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <EnumeratedParameterType name="BiasRange">
          <IntegerDataEncoding sizeInBits="8"/>
          <EnumerationList>
            <Enumeration value="0" label="COARSE"/>
            <Enumeration value="1" label="FINE"/>
          </EnumerationList>
        </EnumeratedParameterType>
        <FloatParameterType name="Bias" sizeInBits="64">
          <UnitSet><Unit>V</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.0001" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
            <ContextCalibratorList>
              <ContextCalibrator>
                <ContextMatch>
                  <Comparison parameterRef="BIAS_RANGE" value="FINE"/>
                </ContextMatch>
                <Calibrator>
                  <PolynomialCalibrator>
                    <Term coefficient="1e-05" exponent="1"/>
                  </PolynomialCalibrator>
                </Calibrator>
              </ContextCalibrator>
            </ContextCalibratorList>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="0.2" maxInclusive="0.3"/>
              <CriticalRange minInclusive="0.1" maxInclusive="0.4"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="MirrorAngle" sizeInBits="64">
          <UnitSet><Unit>arcmin</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16" encoding="twosComplement">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="0.001" exponent="1"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
        </FloatParameterType>
        <FloatParameterType name="Cryogenic" sizeInBits="64">
          <UnitSet><Unit>K</Unit></UnitSet>
          <IntegerDataEncoding sizeInBits="16">
            <DefaultCalibrator>
              <PolynomialCalibrator>
                <Term coefficient="4" exponent="0"/>
                <Term coefficient="0.0005" exponent="1"/>
                <Term coefficient="1e-8" exponent="2"/>
              </PolynomialCalibrator>
            </DefaultCalibrator>
          </IntegerDataEncoding>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minInclusive="6" maxInclusive="35"/>
              <CriticalRange minInclusive="5" maxInclusive="40"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="Level" sizeInBits="32">
          <UnitSet><Unit>DN</Unit></UnitSet>
          <FloatDataEncoding sizeInBits="32"/>
        </FloatParameterType>
        <ArrayParameterType name="FocalPlanes" arrayTypeRef="Cryogenic">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>3</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Levels" arrayTypeRef="Level">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>63</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
        <ArrayParameterType name="Bins" arrayTypeRef="U32">
          <DimensionList>
            <Dimension>
              <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
              <EndingIndex><FixedValue>21</FixedValue></EndingIndex>
            </Dimension>
          </DimensionList>
        </ArrayParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="PAYLOAD_MODE" parameterTypeRef="PayloadMode" shortDescription="Instrument mode"/>
        <Parameter name="PYRO_ARMED" parameterTypeRef="Switch" shortDescription="Firing circuit of the vent"/>
        <Parameter name="VENT" parameterTypeRef="Valve" shortDescription="Vent of the hydrogen tank"/>
        <Parameter name="BIAS_RANGE" parameterTypeRef="BiasRange" shortDescription="Range of the bias monitor"/>
        <Parameter name="DETECTOR_BIAS" parameterTypeRef="Bias" shortDescription="Detector bias; its scale depends on BIAS_RANGE"/>
        <Parameter name="SCAN_MIRROR" parameterTypeRef="MirrorAngle" shortDescription="Scan mirror angle"/>
        <Parameter name="IMAGES" parameterTypeRef="U32" shortDescription="Images taken"/>
        <Parameter name="FOCAL_PLANE_TEMP" parameterTypeRef="FocalPlanes" shortDescription="Detector temperature in each band"/>
        <Parameter name="BACKGROUND" parameterTypeRef="Levels" shortDescription="Mean level of 16 readout channels in each of four bands"/>
        <Parameter name="HISTOGRAM" parameterTypeRef="Bins" shortDescription="Pixels of the last image, by brightness"/>
      </ParameterSet>
      <ContainerSet>
        <SequenceContainer name="PayloadBlock">
          <EntryList>
            <ParameterRefEntry parameterRef="PAYLOAD_MODE"/>
            <ParameterRefEntry parameterRef="PYRO_ARMED"/>
            <ParameterRefEntry parameterRef="VENT"/>
            <ParameterRefEntry parameterRef="BIAS_RANGE"/>
            <ParameterRefEntry parameterRef="DETECTOR_BIAS"/>
            <ParameterRefEntry parameterRef="SCAN_MIRROR"/>
            <ParameterRefEntry parameterRef="IMAGES"/>
            <ParameterRefEntry parameterRef="FOCAL_PLANE_TEMP"/>
            <ParameterRefEntry parameterRef="BACKGROUND"/>
            <ParameterRefEntry parameterRef="HISTOGRAM"/>
          </EntryList>
        </SequenceContainer>
      </ContainerSet>
    </TelemetryMetaData>
  </SpaceSystem>
</SpaceSystem>
