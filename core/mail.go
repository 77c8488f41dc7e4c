package core

// An Attachment is a file that goes with a text, where the way can carry one.
type Attachment struct {
	Name    string `json:"name"`
	Type    string `json:"type,omitempty"` // as in MIME
	Content []byte `json:"content"`
}

// Addressees are those whom a mail's heading names. Any other copy is a blind one.
type Addressees struct {
	To []string `json:"to,omitempty"`
	Cc []string `json:"cc,omitempty"`
}
