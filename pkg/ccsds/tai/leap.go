package tai

import "sync/atomic"

// firstOffset is TAI-UTC on 1972-01-01, in seconds.
const firstOffset = 10

// knownLeaps holds the Unix time of the midnight that follows each leap second
// (IERS Bulletin C).
var knownLeaps = [...]int64{
	78796800,   // 1972-07-01
	94694400,   // 1973-01-01
	126230400,  // 1974-01-01
	157766400,  // 1975-01-01
	189302400,  // 1976-01-01
	220924800,  // 1977-01-01
	252460800,  // 1978-01-01
	283996800,  // 1979-01-01
	315532800,  // 1980-01-01
	362793600,  // 1981-07-01
	394329600,  // 1982-07-01
	425865600,  // 1983-07-01
	489024000,  // 1985-07-01
	567993600,  // 1988-01-01
	631152000,  // 1990-01-01
	662688000,  // 1991-01-01
	709948800,  // 1992-07-01
	741484800,  // 1993-07-01
	773020800,  // 1994-07-01
	820454400,  // 1996-01-01
	867715200,  // 1997-07-01
	915148800,  // 1999-01-01
	1136073600, // 2006-01-01
	1230768000, // 2009-01-01
	1341100800, // 2012-07-01
	1435708800, // 2015-07-01
	1483228800, // 2017-01-01
}

// laterLeaps is a table that goes on past knownLeaps, or nil.
var laterLeaps atomic.Pointer[[]int64]

func leapsInUse() []int64 {
	if later := laterLeaps.Load(); later != nil {
		return *later
	}
	return knownLeaps[:]
}

func offsetAtUnix(sec int64) int64 {
	leaps := leapsInUse()
	n := len(leaps)
	for n > 0 && sec < leaps[n-1] {
		n--
	}
	return firstOffset + int64(n)
}

func offsetAtTAI(sec int64) (offset int64, inLeapSecond bool) {
	leaps := leapsInUse()
	for n := len(leaps); n > 0; n-- {
		offset = firstOffset + int64(n)
		if start := leaps[n-1] + offset - 1; sec >= start {
			return offset, sec == start
		}
	}
	return firstOffset, false
}
