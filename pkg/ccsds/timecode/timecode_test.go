package timecode_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
)

func Example() {
	field := timecode.Field{Code: timecode.CUC, Coarse: 4, Fine: 1}
	fmt.Println(field.Read([]byte{0x6e, 0xfa, 0xa5, 0x24, 0x80}))
	// Output: 2016-12-31T23:59:60.5Z true
}

func parseField(t *testing.T, text string) *timecode.Field {
	t.Helper()
	var field timecode.Field
	if err := yaml.Unmarshal([]byte("{"+text+"}"), &field); err != nil {
		t.Fatal(err)
	}
	return &field
}

// 2017-01-01 is day 21550 (542e) since 1958, and Unix time 1483228800 (58684680).
func TestReadAndPut(t *testing.T) {
	for _, c := range []struct{ field, code, want string }{
		{"code: cuc", "6efaa524", "2016-12-31T23:59:60Z"},
		{"code: cuc, fine: 2", "6efaa5250001", "2017-01-01T00:00:00.000015259Z"},
		{"code: cuc, fine: 2", "6efaa5250002", "2017-01-01T00:00:00.000030518Z"},
		{"code: cuc, fine: 10", "6efaa525c0000000000000000000", "2017-01-01T00:00:00.75Z"},
		{"code: cuc, scale: utc", "6efaa500", "2017-01-01T00:00:00Z"},
		{"code: cuc, epoch: unix, offset: 1", "0058684680", "2017-01-01T00:00:00Z"},
		{"code: cuc, epoch: unix, scale: tai", "586846a5", "2017-01-01T00:00:00Z"},
		{"code: cuc, epoch: GPS", "45930912", "2017-01-01T00:00:00Z"},
		{"code: cuc, epoch: j2000, coarse: 1", "00", "2000-01-01T11:58:55.816Z"},
		{"code: cuc, epoch: 2016-12-31, coarse: 3", "015181", "2017-01-01T00:00:00Z"},
		{"code: cuc, epoch: 2016-12-31, coarse: 3, scale: utc", "015181", "2017-01-01T00:00:01Z"},
		{"code: cds", "542e000003e9", "2017-01-01T00:00:01.001Z"},
		{"code: cds, fine: 2", "542d05265df40007", "2016-12-31T23:59:60.500007Z"},
		{"code: cds, coarse: 3, fine: 4", "00542e00000000000007d0", "2017-01-01T00:00:00.000000002Z"},
		{"code: cds, scale: tai", "542e00009088", "2017-01-01T00:00:00Z"},
		{"code: cds", "542e05265c00", ""},
		{"code: cds", "542d05265fe8", ""},
		{"code: cds, fine: 2", "542e0000000003e8", ""},
		{"code: cds, coarse: 3", "ffffff00000000", ""},
		{"code: cuc, coarse: 7", "ffffffffffffff", ""},
		{"code: cuc", "6efaa5", ""},
	} {
		t.Run(c.field+" "+c.code, func(t *testing.T) {
			field := parseField(t, c.field)
			code, _ := hex.DecodeString(c.code)
			got, ok := field.Read(code)
			if ok != (c.want != "") || ok && got.String() != c.want {
				t.Fatalf("Read = %v, %v; want %q", got, ok, c.want)
			}
			if !ok {
				return
			}
			written := make([]byte, len(code))
			if err := field.Put(written, got); err != nil || !bytes.Equal(written, code) {
				t.Errorf("Put wrote %x, %v", written, err)
			}
		})
	}
}

func TestPutRefusesWhatDoesNotFit(t *testing.T) {
	for _, text := range []string{"code: cuc, coarse: 3", "code: cuc, epoch: 2030-01-01", "code: cds, epoch: 1700-01-01", "code: cuc, offset: 6"} {
		if err := parseField(t, text).Put(make([]byte, 8), tai.J2000); err == nil {
			t.Errorf("%s: no error", text)
		}
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	for text, key := range map[string]string{
		"offset: 6": "code", "code: cuc, offset: -1": "offset", "code: cuc, scale: tt": "scale",
		"code: cuc, coarse: 8": "coarse", "code: cuc, fine: 11": "fine", "code: cds, coarse: 4": "coarse", "code: cds, fine: 1": "fine",
	} {
		if err := parseField(t, text).Validate(); err == nil || !strings.HasPrefix(err.Error(), key+":") {
			t.Errorf("%s: got %v, want an error about %s", text, err, key)
		}
	}
	if _, err := timecode.ParseEpoch("launch"); err == nil {
		t.Error("an unknown epoch was accepted")
	}
}

func TestFieldSurvivesJSON(t *testing.T) {
	for _, epoch := range []string{"ccsds", "unix", "gps", "j2000", "2009-348T14:09:33Z"} {
		field := parseField(t, "code: cuc, fine: 1, epoch: "+epoch)
		text, _ := json.Marshal(field)
		var back timecode.Field
		if err := json.Unmarshal(text, &back); err != nil || back != *field {
			t.Errorf("%s came back as %+v, %v", text, back, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte{0x54, 0x2d, 0x05, 0x26, 0x5d, 0xf4, 0, 7}, true, 2, 2)
	f.Add([]byte{0x6e, 0xfa, 0xa5, 0x24, 0xff}, false, 4, 1)
	f.Fuzz(func(t *testing.T, packet []byte, segmented bool, coarse, fine int) {
		field := timecode.Field{Code: timecode.CUC, Coarse: coarse, Fine: fine}
		if segmented {
			field.Code = timecode.CDS
		}
		first, ok := field.Read(packet)
		if !ok || fine > 3 && !segmented {
			return
		}
		written := make([]byte, len(packet))
		if err := field.Put(written, first); err != nil {
			t.Fatal(err)
		}
		if second, _ := field.Read(written); second != first {
			t.Fatalf("%v came back as %v", first, second)
		}
	})
}
