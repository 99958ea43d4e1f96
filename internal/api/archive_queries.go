package api

import (
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	// NextCursorHeader is set on a page of samples or packets that is not the last.
	NextCursorHeader = "Perigee-Next-Cursor"
	// MaxPageRows is the highest limit for a page.
	MaxPageRows = 1_000_000
	// MaxBuckets is the most buckets in a plot, over all its series.
	MaxBuckets = 200_000
	// DefaultSilence is the longest time between an APID's packets that is no gap, unless a query says otherwise.
	DefaultSilence = time.Minute
)

// ArchivedPacket answers GET packets/{id}, and is a row of GET packets in any format but raw.
type ArchivedPacket struct {
	ID       string   `json:"id"`
	Received tai.Time `json:"received"`
	// Time is the packet's own, if it was decoded and gave one.
	Time tai.Time `json:"time,omitzero"`
	// Header is nil for a frame of an XTCE stream.
	Header *PacketHeader `json:"header,omitempty"`
	Length int           `json:"length"`
	// Data is all the bytes, in hex.
	Data string `json:"data"`
}

// PacketHeader is a space packet's primary header.
type PacketHeader struct {
	APID            int  `json:"apid"`
	Command         bool `json:"command"`
	SecondaryHeader bool `json:"secondary_header"`
	SequenceFlags   int  `json:"sequence_flags"`
	SequenceCount   int  `json:"sequence_count"`
}

// Plot answers GET plot. Its series have the same buckets. If an end was left open and there is no data, they have none.
type Plot struct {
	From   tai.Time     `json:"from,omitzero"`
	To     tai.Time     `json:"to,omitzero"`
	Series []PlotSeries `json:"series"`
}

// PlotSeries is one parameter's buckets.
type PlotSeries struct {
	Parameter string `json:"parameter"`
	Unit      string `json:"unit"`
	// Steps says that it is an enumeration or a boolean, which holds each value until the next.
	Steps bool `json:"steps"`
	// Previous is the last valid sample before the window.
	Previous *PlotPoint   `json:"previous"`
	Buckets  []PlotBucket `json:"buckets"`
}

// PlotPoint is one sample. Label is for an enumeration or a boolean.
type PlotPoint struct {
	Time  tai.Time `json:"time"`
	Value float64  `json:"value"`
	Label string   `json:"label,omitempty"`
}

// PlotBucket sums up the valid samples from Time until the next bucket's. Without any, the values are null.
type PlotBucket struct {
	Time  tai.Time   `json:"time"`
	Count int64      `json:"count"`
	Min   *float64   `json:"min"`
	Max   *float64   `json:"max"`
	Mean  *float64   `json:"mean"`
	Last  *PlotPoint `json:"last"`
}

// Completeness answers GET gaps.
type Completeness struct {
	APIDs []Coverage `json:"apids"`
}

// Coverage says what there is of an APID, or of one value of its key, and what is missing.
type Coverage struct {
	APID int  `json:"apid"`
	Key  *int `json:"key,omitempty"`
	// PacketTimes is false if the packets have no times of their own, so that these are receive times.
	PacketTimes bool       `json:"packet_times"`
	Spans       []DataSpan `json:"spans"`
	Gaps        []Gap      `json:"gaps"`
}

// DataSpan gives the times of the first and the last of some packets with no gap between them.
type DataSpan struct {
	From tai.Time `json:"from"`
	To   tai.Time `json:"to"`
}

// The kinds of Gap.
const (
	GapInSequence = "sequence"
	GapInTime     = "time"
)

// Gap lies between the packets at From and To, or between one of them and an end of the range.
type Gap struct {
	From tai.Time `json:"from"`
	To   tai.Time `json:"to"`
	Kind string   `json:"kind"`
	// Missing counts are those from FirstCount on, in a gap in the sequence.
	Missing    int  `json:"missing,omitempty"`
	FirstCount *int `json:"first_count,omitempty"`
}
