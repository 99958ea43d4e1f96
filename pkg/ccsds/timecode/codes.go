package timecode

import (
	"math/bits"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	microsecond = 1000
	millisecond = 1000 * microsecond
	second      = 1000 * millisecond
	day         = 86400 * second

	millisecondBytes = 4
	// fractionBytes is as much of a CUC fraction as can change a nanosecond count.
	fractionBytes = 8
)

func (f *Field) readCUC(code []byte) (tai.Time, bool) {
	coarse, fine := code[:f.coarse()], code[f.coarse():]
	fine = fine[:min(len(fine), fractionBytes)]
	nanoseconds, rest := bits.Mul64(readUint(fine)<<(64-8*len(fine)), second)
	return f.instant(readUint(coarse), nanoseconds+rest>>63)
}

func (f *Field) putCUC(code []byte, t tai.Time) error {
	elapsed, ok := f.elapsed(t)
	coarse, fine := code[:f.coarse()], code[f.coarse():]
	width := min(len(fine), fractionBytes)
	fraction, _ := bits.Div64(elapsed%second, 0, second)
	halfTick := uint64(1) << 63 >> (8 * width)
	fraction, carry := bits.Add64(fraction, halfTick, 0)
	seconds := elapsed/second + carry
	if !ok || seconds>>(8*len(coarse)) != 0 {
		return errRange
	}
	putUint(coarse, seconds)
	putUint(fine[:width], fraction>>(64-8*width))
	clear(fine[width:])
	return nil
}

func (f *Field) readCDS(code []byte) (tai.Time, bool) {
	days, code := readUint(code[:f.coarse()]), code[f.coarse():]
	fine := readUint(code[millisecondBytes:])
	if f.Fine == 2 {
		fine *= microsecond
	} else {
		fine /= 1000
	}
	if fine >= millisecond {
		return 0, false
	}
	ofDay := readUint(code[:millisecondBytes])*millisecond + fine
	if ofDay < day {
		return f.instant(days*(day/second)+ofDay/second, ofDay%second)
	}
	// Only a day that ends in a leap second counts past 86,399,999 ms.
	t, ok := f.instant((days+1)*(day/second)-1, ofDay%second)
	t = t.Add(time.Second)
	if !ok || ofDay >= day+second || !f.skipsLeapSeconds() || !inLeapSecond(t) {
		return 0, false
	}
	return t, true
}

func (f *Field) putCDS(code []byte, t tai.Time) error {
	switch f.Fine {
	case 0:
		t += millisecond / 2
	case 2:
		t += microsecond / 2
	}
	elapsed, ok := f.elapsed(t)
	days, ofDay := elapsed/day, elapsed%day
	if !ok || days>>(8*f.coarse()) != 0 {
		return errRange
	}
	if f.skipsLeapSeconds() && inLeapSecond(t) && ofDay >= day-second {
		ofDay += second
	}
	fine := ofDay % millisecond * 1000
	if f.Fine == 2 {
		fine = ofDay % millisecond / microsecond
	}
	putUint(code[:f.coarse()], days)
	code = code[f.coarse():]
	putUint(code[:millisecondBytes], ofDay/millisecond)
	putUint(code[millisecondBytes:], fine)
	return nil
}

func readUint(data []byte) (n uint64) {
	for _, b := range data {
		n = n<<8 | uint64(b)
	}
	return n
}

func putUint(data []byte, n uint64) {
	for i := len(data) - 1; i >= 0; i-- {
		data[i], n = byte(n), n>>8
	}
}
