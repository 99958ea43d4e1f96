package mdb

// TimeEncoding turns the number that a time type's DataEncoding gives into a
// time: Scale*number + Offset, in Units, after the reference.
type TimeEncoding struct {
	Units         TimeUnit
	Scale, Offset float64
	// Epoch is TAI, J2000, UNIX, GPS, or a date or date and time as written.
	// At most one of Epoch and OffsetFrom is set.
	Epoch      string
	OffsetFrom *ParameterInstanceRef
}

// TimeUnit is a unit of time, spelt as in XTCE 1.3.
type TimeUnit string

// The units of time.
const (
	Picoseconds  TimeUnit = "picoseconds"
	Nanoseconds  TimeUnit = "nanoseconds"
	Microseconds TimeUnit = "microseconds"
	Milliseconds TimeUnit = "milliseconds"
	Seconds      TimeUnit = "seconds"
	Minutes      TimeUnit = "minutes"
	Hours        TimeUnit = "hours"
	Days         TimeUnit = "days"
	Months       TimeUnit = "months"
	Years        TimeUnit = "years"
)
