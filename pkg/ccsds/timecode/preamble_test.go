package timecode_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
)

// The P-fields are worked out from CCSDS 301.0-B, 3.2.2 and 3.3.2. 5C21 days from 1958 is 2022-07-29.
func TestPFieldsAndTicks(t *testing.T) {
	for _, c := range [][3]string{
		{"{code: cuc, p_field: true}", "1D 6EFAA524 80", "2016-12-31T23:59:60.5Z"},
		{"{code: cuc, p_field: true}", "9F 24 006EFAA525 40000000", "2017-01-01T00:00:00.25Z"},
		{"{code: cuc, p_field: true, epoch: unix}", "2C 58684680", "2017-01-01T00:00:00Z"},
		{"{code: cuc, p_field: true}", "2C 58684680", ""},
		{"{code: cuc, p_field: true}", "1D 6EFAA524", ""},
		{"{code: cds, p_field: true}", "41 5C21 000003E8 0005", "2022-07-29T00:00:01.000005Z"},
		{"{code: cds, p_field: true}", "1D 6EFAA524 80", ""},
		{"{code: wise, tick: 1/256}", "6EFAA52580", "2017-01-01T00:00:00.5Z"},
		{"{code: wise, epoch: 2010-01-01T00:00:00Z, tick: 100ms}", "000000000F", "2010-01-01T00:00:01.5Z"},
	} {
		var field timecode.Field
		if err := yaml.Unmarshal([]byte(c[0]), &field); err != nil {
			t.Errorf("%s: %v", c[0], err)
			continue
		}
		code, _ := hex.DecodeString(strings.ReplaceAll(c[1], " ", ""))
		if at, ok := field.Read(code); ok != (c[2] != "") || ok && at.String() != c[2] {
			t.Errorf("%s reads %s as %v, %v; want %q", c[0], c[1], at, ok, c[2])
		}
	}
}
