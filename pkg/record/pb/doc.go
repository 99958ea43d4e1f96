// Package pb holds the Protobuf messages of Perigee's topics, generated from
// the files in proto/ by "make generate".
package pb

// Format is the layout version that every message carries in its format field.
const Format = 1
