package checksum

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func crcOf(width int, polynomial, initial, final string, in, out bool) *mdb.ErrorDetectCorrect {
	from := &mdb.ErrorDetectCorrect{Kind: "CRC", Width: width, ReflectData: in, ReflectRemainder: out}
	from.Polynomial, _ = hex.DecodeString(polynomial)
	from.InitRemainder, _ = hex.DecodeString(initial)
	from.FinalXOR, _ = hex.DecodeString(final)
	return from
}

func expect(t *testing.T, name string, from *mdb.ErrorDetectCorrect, of mdb.DataEncoding, data string, size int, want uint64) {
	t.Helper()
	sum, _, err := New(from, &of)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if got := sum([]byte(data), size); got != want {
		t.Errorf("%s of %q is %#x, want %#x", name, data, got, want)
	}
}

// The values are the checks of Greg Cook's catalogue of parametrised CRC algorithms.
func TestCRCCatalogue(t *testing.T) {
	ones := strings.Repeat("FF", 8)
	for name, c := range map[string]struct {
		from *mdb.ErrorDetectCorrect
		want uint64
	}{
		"CRC-3/GSM":       {crcOf(3, "03", "", "07", false, false), 0x4},
		"CRC-5/USB":       {crcOf(5, "05", "1F", "1F", true, true), 0x19},
		"CRC-8/SMBUS":     {crcOf(8, "07", "", "", false, false), 0xF4},
		"CRC-12/UMTS":     {crcOf(12, "080F", "", "", false, true), 0xDAF},
		"CRC-16/IBM-3740": {crcOf(16, "1021", "FFFF", "", false, false), 0x29B1},
		"CRC-16/XMODEM":   {crcOf(16, "011021", "", "", false, false), 0x31C3},
		"CRC-16/ARC":      {crcOf(0, "8005", "", "", true, true), 0xBB3D},
		"CRC-16/RIELLO":   {crcOf(16, "1021", "B2AA", "", true, true), 0x63D0},
		"CRC-24/OPENPGP":  {crcOf(24, "864CFB", "B704CE", "", false, false), 0x21CF02},
		"CRC-32/ISO-HDLC": {crcOf(32, "04C11DB7", ones[:8], ones[:8], true, true), 0xCBF43926},
		"CRC-64/XZ":       {crcOf(64, "42F0E1EBA9EA3693", ones, ones, true, true), 0x995DC9BBDF1939FA},
	} {
		expect(t, name, c.from, mdb.DataEncoding{}, "123456789", 72, c.want)
	}
	// By long division, 11010011101100 leaves 100 under x^3+x+1.
	expect(t, "a CRC of 14 bits", crcOf(3, "03", "", "", false, false), mdb.DataEncoding{}, "\xD3\xB0", 14, 0b100)
}

func TestNamedChecksums(t *testing.T) {
	text, little := mdb.DataEncoding{Kind: mdb.StringEncoding}, mdb.DataEncoding{ByteOrder: mdb.LeastSignificantByteFirst}
	for _, c := range []struct {
		name string
		of   mdb.DataEncoding
		data string
		want uint64
	}{
		{"sum8", text, "123456789", 0xDD},
		{"sum16", text, "123456789", 0x1DD},
		{"sum24", text, strings.Repeat("\xFF", 300), 76500},
		{"sum32", text, strings.Repeat("\xFF", 70000), 17850000},
		{"unix_sum", text, "123456789", 53615}, // from GNU sum
		{"fletcher4", text, "\x61", 0b1001},    // the blocks 1 2 0 1 give the sums 1 0 0 1, modulo 3
		{"fletcher8", text, "\x12\x34", 0x5A},  // the sums are 1 3 6 10, modulo 15
		{"fletcher16", text, "abcde", 0xC8F0},
		{"fletcher32", little, "abcde", 0xF04FC729},
		{"fletcher32", text, "abcde", 0x4FF029C7},
		{"adler32", text, "Wikipedia", 0x11E60398},
		{"luhn", text, "7992739871", '3'},
		{"luhn", little, "\x79\x92\x73\x98\x71", 3},
		{"luhn", text, "79x", 0xFF},
		{"verhoeff", text, "236", '3'},
		{"verhoeff", text, "123456789012", '0'},
		{"damm", text, "572", '4'},
	} {
		expect(t, c.name, &mdb.ErrorDetectCorrect{Kind: "Checksum", Name: c.name}, c.of, c.data, 8*len(c.data), c.want)
	}
}

func TestFaultyChecksAreRefused(t *testing.T) {
	for _, from := range []*mdb.ErrorDetectCorrect{
		crcOf(65, "03", "", "", false, false), crcOf(8, "1021", "", "", false, false), crcOf(8, "00", "", "", false, false),
		{Kind: "Checksum", Name: "md5"}, {Kind: "Checksum", Name: "sum8", HashSizeInBits: 65},
	} {
		if _, _, err := New(from, &mdb.DataEncoding{}); err == nil {
			t.Errorf("%+v is accepted", from)
		}
	}
}
