package encode_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestNotesOfWhatIsLeftUnfilled(t *testing.T) {
	for _, test := range []struct{ entries, options, want string }{
		{"id=1865 sequence=0000 length=0000 data=0101", "", "its length is sent as 0, not 1"},
		{"id=1865 sequence=C000 size=0005 data=0101", "", "its length is sent as 5, not 1"},
		{"id=1865 sequence=C000 size=0005 data=0101", `{"header": "none"}`, ""},
		{"id=1865 sequence=C000 length=0000 data=0101", "", ""},
		{"id=1865 sequence=C000 length=0000 code=02 checksum=00", "", "checksum is sent as 0"},
		{"id=1865 sequence=C000 length=0000 code=02 checksum=00", `{"checksum": "cfs"}`, ""},
	} {
		var entries strings.Builder
		for entry := range strings.FieldsSeq(test.entries) {
			name, digits, _ := strings.Cut(entry, "=")
			fmt.Fprintf(&entries, `<FixedValueEntry name="%s" binaryValue="%s" sizeInBits="%d"/>`, name, digits, 4*len(digits))
		}
		set, err := compile(map[string]string{
			"options": test.options,
			"command": `<MetaCommand name="C"><CommandContainer name="C"><EntryList>` + entries.String() + `</EntryList></CommandContainer></MetaCommand>`,
		})
		if err != nil {
			t.Fatal(err)
		}
		packets, err := encodeLine(set, "C")
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(packets[0].Notes, "; "); !strings.Contains(notes, test.want) || test.want == "" && notes != "" {
			t.Errorf("%s %s: got the notes %q, want %q", test.entries, test.options, notes, test.want)
		}
	}
}
