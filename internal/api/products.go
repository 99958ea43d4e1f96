package api

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// The kinds of event that announce a contact. Each has the Contact, as JSON, in its detail "contact".
const (
	ContactStarted = "contact.started"
	ContactEnded   = "contact.ended"
)

// Contact is a span in which a link had data.
type Contact struct {
	// Format is the version of this layout: 1.
	Format     int    `json:"format"`
	ID         string `json:"id"`
	Spacecraft string `json:"spacecraft"`
	Link       string `json:"link"`
	// Start and End are the receive times of its first and last records. End is zero while it lasts.
	Start tai.Time `json:"start"`
	End   tai.Time `json:"end,omitzero"`
	// EndedBy is silence, idle (frames), stop (of ingest) or kill. After a kill the counters can be a second old.
	EndedBy string `json:"ended_by,omitempty"`
	LinkCounters
	// DataFrames counts the frames that are not idle.
	DataFrames uint64 `json:"data_frames"`
	// SyncLosses counts how often frame lock was lost.
	SyncLosses uint64          `json:"sync_losses"`
	Channels   []ChannelFigure `json:"channels,omitempty"`
	// Streams says how many records the archive must have before it has all of the contact.
	Streams []ContactStream `json:"streams,omitempty"`
	// Products is the id of the contact's product set, once that is made.
	Products string `json:"products,omitempty"`
}

// ContactStream is how far a stream had got at the end of a contact.
type ContactStream struct {
	Stream  string `json:"stream"`
	Frames  bool   `json:"frames,omitempty"`
	Records uint64 `json:"records"`
}

// ChannelFigure accounts for the frames of one virtual channel.
type ChannelFigure struct {
	VC      int    `json:"vc"`
	Frames  uint64 `json:"frames"`
	Missing uint64 `json:"missing"`
	// Restarts counts the times that the frame count stood still or went back.
	Restarts uint64 `json:"restarts,omitempty"`
}

// FrameGap is a run of frames that did not come.
type FrameGap struct {
	VC int `json:"vc"`
	// First is the count of the first of them.
	First   uint64 `json:"first"`
	Missing uint64 `json:"missing"`
}

// ContactList is the answer to GET contacts, oldest first.
type ContactList struct {
	Contacts []Contact `json:"contacts"`
	Page
}

// ProductRequest is the body of POST products. It names a contact, or a range of receive times.
type ProductRequest struct {
	Authorship
	Contact string `json:"contact,omitempty"`
	// Link can be left out if only one link had data in the range.
	Link string `json:"link,omitempty"`
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Deliver sends the files on, as those of a contact are.
	Deliver bool `json:"deliver,omitempty"`
}

// ProductSet is the files that were made of one link over one range.
type ProductSet struct {
	// Format is the version of this layout: 1.
	Format     int      `json:"format"`
	ID         string   `json:"id"`
	Spacecraft string   `json:"spacecraft"`
	Link       string   `json:"link"`
	From       tai.Time `json:"from"`
	To         tai.Time `json:"to"`
	// Created is the time in the files' names.
	Created tai.Time `json:"created"`
	Contact string   `json:"contact,omitempty"`
	Author  string   `json:"author,omitempty"`
	Reason  string   `json:"reason,omitempty"`
	Deliver bool     `json:"deliver,omitempty"`
	// Files starts with the summary.
	Files    []ProductFile   `json:"files"`
	Packets  uint64          `json:"packets"`
	Channels []ChannelFigure `json:"channels,omitempty"`
	// Gaps has the first 10,000.
	Gaps []FrameGap `json:"gaps,omitempty"`
	// Notes says what is missing from the files, and why.
	Notes []string `json:"notes,omitempty"`
}

// ProductFile is one file of a ProductSet.
type ProductFile struct {
	Name string `json:"name"`
	// Kind is the name of its interface, such as HRP_FAR.
	Kind   string `json:"kind"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
}

// ProductList is the answer to GET products, oldest first.
type ProductList struct {
	Sets []ProductSet `json:"sets"`
	Page
}
