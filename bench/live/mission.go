//go:build unix

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	parameters     = 500
	packetInterval = 100 * time.Millisecond
)

const database = `<SpaceSystem name="S" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="Header" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="48"/></IntegerParameterType>
<FloatParameterType name="Volts"><UnitSet><Unit>V</Unit></UnitSet><IntegerDataEncoding sizeInBits="32"><DefaultCalibrator>
<PolynomialCalibrator><Term coefficient="0.013" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
</ParameterTypeSet><ParameterSet><Parameter name="HEADER" parameterTypeRef="Header"/>%s</ParameterSet><ContainerSet>
<SequenceContainer name="HK"><EntryList><ParameterRefEntry parameterRef="HEADER"/>%s</EntryList></SequenceContainer>
</ContainerSet></TelemetryMetaData></SpaceSystem>`

func writeMission(dir, station string) (path string, err error) {
	var definitions, entries strings.Builder
	for i := range parameters {
		fmt.Fprintf(&definitions, `<Parameter name="P%d" parameterTypeRef="Volts"/>`, i)
		fmt.Fprintf(&entries, `<ParameterRefEntry parameterRef="P%d"/>`, i)
	}
	path = filepath.Join(dir, "mission.yaml")
	return path, errors.Join(
		os.WriteFile(filepath.Join(dir, "db.xml"), fmt.Appendf(nil, database, &definitions, &entries), 0o600),
		os.WriteFile(path, fmt.Appendf(nil, "spacecraft: [{name: sat, database: db.xml, links: [{name: station, tcp_client: %q}]}]", station), 0o600),
	)
}

// packet returns the n-th packet, in which every raw value is n.
func packet(n int) []byte {
	data := binary.BigEndian.AppendUint16([]byte{0, 1}, 0xc000|uint16(n&0x3fff))
	data = binary.BigEndian.AppendUint16(data, 4*parameters-1)
	for range parameters {
		data = binary.BigEndian.AppendUint32(data, uint32(n))
	}
	return data
}

// names returns count parameters, from the first given and round the end.
func names(first, count int) (list []string) {
	for i := range count {
		list = append(list, fmt.Sprintf("/S/P%d", (first+i)%parameters))
	}
	return list
}
