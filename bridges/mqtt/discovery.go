package mqtt

import (
	"fmt"

	"github.com/sitorgate/sitorgate/core"
)

// An entity is the config by which Home Assistant's MQTT discovery learns of one thing to show.
type entity struct {
	component, id string

	Name              string      `json:"name"`
	UniqueID          string      `json:"unique_id"`
	StateTopic        string      `json:"state_topic"`
	ValueTemplate     string      `json:"value_template,omitempty"`
	AttributesTopic   string      `json:"json_attributes_topic,omitempty"`
	AttributesFrom    string      `json:"json_attributes_template,omitempty"`
	AvailabilityTopic string      `json:"availability_topic"`
	EventTypes        []core.Kind `json:"event_types,omitempty"`
	DeviceClass       string      `json:"device_class,omitempty"`
	StateClass        string      `json:"state_class,omitempty"`
	Unit              string      `json:"unit_of_measurement,omitempty"`
	QoS               int         `json:"qos"`
	Device            device      `json:"device"`
}

type device struct {
	Identifiers []string `json:"identifiers"`
	Name        string   `json:"name"`
}

// entities returns them by the topics of their configs. A template that gives None makes a sensor unknown.
func (c Config) entities() map[string]entity {
	if c.DiscoveryPrefix == "" {
		return nil
	}
	health, warnings := c.topic(healthLevel), c.topic(warningsLevel)
	all := []entity{
		{component: "event", id: "message", Name: "Message", StateTopic: c.topic(messagesLevel, "#"), EventTypes: core.Kinds()},
		{
			component: "binary_sensor", id: "health", Name: "Health", DeviceClass: "problem",
			StateTopic: health, ValueTemplate: "{{ 'OFF' if value_json.ok else 'ON' }}",
			AttributesTopic: health, AttributesFrom: "{{ {'failing': value_json.failing} | tojson }}",
		},
		{component: "sensor", id: "warnings", Name: "Warnings in force", StateClass: "measurement", StateTopic: warnings, ValueTemplate: "{{ value_json.count }}"},
		{component: "sensor", id: "vital", Name: "Vital warnings", StateClass: "measurement", StateTopic: warnings, ValueTemplate: "{{ value_json.vital }}"},
		{component: "sensor", id: "unmeasured", Name: "Warnings of unknown distance", StateClass: "measurement", StateTopic: warnings, ValueTemplate: "{{ value_json.unmeasured }}"},
		{
			// A state holds only 255 characters, so the text is an attribute.
			component: "sensor", id: "nearest", Name: "Nearest warning",
			StateTopic: warnings, ValueTemplate: "{{ value_json.nearest.title[:255] if value_json.nearest else None }}",
			AttributesTopic: warnings, AttributesFrom: "{{ (value_json.nearest or {}) | tojson }}",
		},
		{
			component: "sensor", id: "distance", Name: "Distance to nearest warning", StateClass: "measurement", Unit: "nmi",
			StateTopic: warnings, ValueTemplate: "{{ value_json.nearest.distance if value_json.nearest else None }}",
			AttributesTopic: warnings, AttributesFrom: "{{ {'unmeasured': value_json.unmeasured} | tojson }}",
		},
	}
	node := "sitorgate_" + c.Name
	byTopic := map[string]entity{}
	for _, e := range all {
		e.UniqueID, e.AvailabilityTopic, e.QoS = node+"_"+e.id, c.topic(statusLevel), atLeastOnce
		e.Device = device{Identifiers: []string{node}, Name: "Sitorgate " + c.Name}
		byTopic[fmt.Sprintf("%s/%s/%s/%s/config", c.DiscoveryPrefix, e.component, node, e.id)] = e
	}
	return byTopic
}
