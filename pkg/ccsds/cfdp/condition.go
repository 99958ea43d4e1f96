package cfdp

import "fmt"

// Condition says why a transaction ended (table 5-5).
type Condition uint8

// The conditions.
const (
	NoError Condition = iota
	ACKLimitReached
	KeepAliveLimitReached
	InvalidTransmissionMode
	FilestoreRejection
	ChecksumFailure
	FileSizeError
	NAKLimitReached
	InactivityDetected
	InvalidFileStructure
	CheckLimitReached
	UnsupportedChecksum

	SuspendRequested Condition = 14
	CancelRequested  Condition = 15
)

var conditionNames = [16]string{
	"no error", "ACK limit reached", "keep alive limit reached", "invalid transmission mode", "filestore rejection",
	"checksum failure", "file size error", "NAK limit reached", "inactivity detected", "invalid file structure",
	"check limit reached", "unsupported checksum type", SuspendRequested: "suspend requested", CancelRequested: "cancel requested",
}

func (c Condition) String() string {
	if int(c) < len(conditionNames) && conditionNames[c] != "" {
		return conditionNames[c]
	}
	return fmt.Sprintf("condition %d", uint8(c))
}
