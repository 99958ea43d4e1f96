package registry

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// nameBytes is how much of the hash names a version.
const nameBytes = 8

// Version is one immutable database version.
type Version struct {
	Name       string
	Source     *pb.Source
	Dictionary *record.Dictionary
}

// NewVersion names a version by a hash of its source and its dictionary, so a
// field id can never change its meaning under one name, even between releases.
func NewVersion(source *pb.Source, dict *record.Dictionary) *Version {
	hash := sha256.New()
	hash.Write(encode(source))
	hash.Write(encode(&pb.DictionaryPiece{Fields: dict.Proto()}))
	return &Version{Name: hex.EncodeToString(hash.Sum(nil)[:nameBytes]), Source: source, Dictionary: dict}
}

// SourceHash names the files and settings alone. Unlike Name, it is the same in every release.
func (v *Version) SourceHash() string {
	hash := sha256.Sum256(encode(v.Source))
	return hex.EncodeToString(hash[:nameBytes])
}

// encode is for our own messages, whose generated encoders cannot fail.
func encode(message interface{ MarshalVT() ([]byte, error) }) []byte {
	encoded, _ := message.MarshalVT()
	return encoded
}
