# Each change is asked for twice, and must be made only the first time.
- hosts: gateway
  gather_facts: false
  vars:
    soil: /data/sensor-node:node/sensor=soil
  tasks:
    - name: Create a container in an empty datastore
      ansible.netcommon.restconf_config:
        path: /data/sensor-node:node
        method: patch
        content: '{"sensor-node:node": {"name": "shed", "radio": {"channel": 11}}}'
      loop: [1, 2]
      register: named

    - name: Add a sensor
      ansible.netcommon.restconf_config:
        path: /data/sensor-node:node/sensor=soil
        method: patch
        content: |
          {"sensor-node:sensor": [{"name": "soil", "quantity": "sensor-node:humidity"}]}
      loop: [1, 2]
      register: added

    - name: Replace the sensor
      ansible.netcommon.restconf_config:
        path: "{{ soil }}"
        method: put
        content: '{"sensor-node:sensor": [{"name": "soil", "quantity": "sensor-node:temperature", "offset": "0.5"}]}'
      loop: [1, 2]
      register: replaced

    - name: Change one leaf
      ansible.netcommon.restconf_config:
        path: /data/sensor-node:node/radio
        method: patch
        content: '{"sensor-node:radio": {"channel": 11, "tx-power": 4}}'
      loop: [1, 2]
      register: merged

    - name: Ask for a channel that does not exist
      ansible.netcommon.restconf_config:
        path: /data/sensor-node:node/radio
        method: patch
        content: '{"sensor-node:radio": {"channel": 99}}'
      register: refused
      failed_when: refused.code | default(0) != 400 or "11..26" not in refused.msg

    - name: Read the configuration
      ansible.netcommon.restconf_get:
        path: /data/sensor-node:node
        content: config
      register: read
      failed_when: read.response != expected
      vars:
        expected:
          sensor-node:node:
            name: shed
            radio: {channel: 11, tx-power: 4}
            sensor: [{name: soil, quantity: "sensor-node:temperature", offset: "0.5"}]

    - name: Delete the sensor
      ansible.netcommon.restconf_config:
        path: "{{ soil }}"
        method: delete
      loop: [1, 2]
      register: deleted

    - name: Only the first of each pair changed anything
      ansible.builtin.assert:
        that: lookup('vars', item).results | map(attribute='changed') | list == [true, false]
      loop: [named, added, replaced, merged, deleted]
