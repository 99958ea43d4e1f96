package api

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// The states of a ReceivedFile.
const (
	FileReceiving = "receiving"
	FilePartial   = "partial"
	FileComplete  = "complete"
	FileFailed    = "failed"
	FileCancelled = "cancelled"
)

// ReceivedFile is a file from a spacecraft, whole or not.
type ReceivedFile struct {
	ID string `json:"id"`
	// Name is safe to use in any folder. Source and Destination are as the spacecraft gave them.
	Name        string `json:"name"`
	Source      string `json:"source,omitempty"`
	Destination string `json:"destination,omitempty"`
	State       string `json:"state"`
	// Problem says why the file is not complete.
	Problem string `json:"problem,omitempty"`
	// Open says that PDUs that come later can still complete it.
	Open bool `json:"open"`
	// Transaction is the sender's entity id and its sequence number, joined by a hyphen.
	Transaction string `json:"transaction"`
	Class       int    `json:"class"`
	Size        uint64 `json:"size"`
	Received    uint64 `json:"received"`
	// Holes has the start of each missing range, and the offset after its end.
	Holes [][2]uint64 `json:"holes"`
	// Checksum, the kind that matched, and SHA256 are set for a complete file.
	Checksum string `json:"checksum,omitempty"`
	SHA256   string `json:"sha256,omitempty"`
	// Began and Updated are the receive times of the first PDU, and of the last that told anything new.
	Began   tai.Time `json:"began"`
	Updated tai.Time `json:"updated"`
}

// FileList answers GET /api/v1/spacecraft/{spacecraft}/files, newest first.
type FileList struct {
	Files []ReceivedFile `json:"files"`
	Page
}
