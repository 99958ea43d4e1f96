package link

// Report holds a Receiver's totals.
type Report struct {
	CADUs               uint64 `json:"cadus"` // blocks found, by marker or by position
	InvertedCADUs       uint64 `json:"inverted_cadus"`
	FalseMarkers        uint64 `json:"false_markers"` // damaged markers with no frame of this link behind them
	UncorrectableFrames uint64 `json:"uncorrectable_frames"`
	CorrectedFrames     uint64 `json:"corrected_frames"`
	CorrectedSymbols    uint64 `json:"corrected_symbols"`

	Frames          uint64 `json:"frames"` // that left channel decoding: the sum of the next four
	FECFFailures    uint64 `json:"fecf_failures"`
	ForeignFrames   uint64 `json:"foreign_frames"`   // another version or spacecraft
	MalformedFrames uint64 `json:"malformed_frames"` // header beyond correction, or lengths that do not add up
	FramesAccepted  uint64 `json:"frames_accepted"`

	FramesPerVC        map[int]uint64 `json:"frames_per_vc"`
	CounterGapsPerVC   map[int]uint64 `json:"counter_gaps_per_vc"`
	MissingFramesPerVC map[int]uint64 `json:"missing_frames_per_vc"`
	RepeatedCounters   uint64         `json:"repeated_counters"`
	IdleDataFrames     uint64         `json:"idle_data_frames"`

	Packets              uint64         `json:"packets"` // complete and not idle
	PacketBytes          uint64         `json:"packet_bytes"`
	PacketsPerAPID       map[int]uint64 `json:"packets_per_apid"`
	IdlePackets          uint64         `json:"idle_packets"`
	EncapsulationPackets uint64         `json:"encapsulation_packets"` // not idle; they are not passed on
	PartialPacketsAtGaps uint64         `json:"partial_packets_dropped_at_gaps"`
	PointerMismatches    uint64         `json:"pointer_mismatches"`
	BadPacketVersions    uint64         `json:"bad_packet_versions"`

	Bytes Bytes `json:"bytes"`
}

// Bytes says where the input went. Received is the sum of the other fields
// and Report.PacketBytes.
type Bytes struct {
	Received       uint64 `json:"received"`
	Overhead       uint64 `json:"overhead"` // markers, parity, headers and trailers of accepted frames
	Idle           uint64 `json:"idle"`
	OtherData      uint64 `json:"other_data"`      // data fields that hold no packets, and encapsulation packets
	Unsynchronized uint64 `json:"unsynchronized"`  // in no frame: noise, filler, a cut frame, or one still arriving
	RejectedFrames uint64 `json:"rejected_frames"` // uncorrectable, failed FECF, foreign or malformed
	BrokenPackets  uint64 `json:"broken_packets"`  // pieces of packets whose start or end is missing
	Pending        uint64 `json:"pending"`         // starts of packets that the next frame may finish
}
