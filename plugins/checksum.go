package plugins

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"strings"
)

// verify stands in for go-plugin's SecureConfig, which does not work with a runner of our own.
func verify(config Config) error {
	if config.SHA256 == "" || config.Attach != "" {
		return nil
	}
	program, err := os.Open(config.Command[0])
	if err != nil {
		return err
	}
	defer program.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, program); err != nil {
		return err
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); !strings.EqualFold(sum, config.SHA256) {
		return fmt.Errorf("the SHA-256 of %s is %s, not the one in the config: if you changed the program yourself, set sha256 to this new value", config.Command[0], sum)
	}
	return nil
}
