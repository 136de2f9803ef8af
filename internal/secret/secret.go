// Package secret reads keys and passwords from files and the environment. Its
// errors say where a secret should have been and never quote it.
package secret

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"os"

	"github.com/yanggate/yanggate/internal/textfile"
)

// Source says where a secret is.
type Source struct {
	File string
	Env  string // the name of a variable
	Hex  bool   // the text spells the bytes in hexadecimal
}

// Read returns the secret without the line end that editors add. The zero Source
// gives nil; any other gives at least one byte, or an error.
func (s Source) Read() ([]byte, error) {
	if s == (Source{}) {
		return nil, nil
	}
	text, place, err := s.text()
	if err != nil {
		return nil, err
	}
	if text = bytes.TrimRight(text, "\r\n"); s.Hex {
		if text, err = hex.AppendDecode(nil, bytes.TrimSpace(text)); err != nil {
			return nil, fmt.Errorf("%s does not hold pairs of hexadecimal digits", place)
		}
	}
	if len(text) == 0 {
		return nil, fmt.Errorf("%s is empty", place)
	}
	return text, nil
}

func (s Source) text() (text []byte, place string, err error) {
	if (s.File == "") == (s.Env == "") {
		return nil, "", errors.New("give either file or env")
	}
	if s.Env != "" {
		value, set := os.LookupEnv(s.Env)
		if !set {
			return nil, "", fmt.Errorf("the variable %s is not set", s.Env)
		}
		return []byte(value), "the variable " + s.Env, nil
	}
	if text, err = os.ReadFile(s.File); err != nil {
		return nil, "", err
	}
	// In raw bytes, a final 0x0a could be part of the key or a line end.
	if text, err = textfile.Decode(text); err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, "", fmt.Errorf("%s is not text; write a binary key in hexadecimal", s.File)
	}
	return text, s.File, nil
}
