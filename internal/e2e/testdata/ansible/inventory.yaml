all:
  hosts:
    gateway:
      ansible_host: 127.0.0.1
      ansible_connection: ansible.netcommon.httpapi
      ansible_network_os: ansible.netcommon.restconf
      ansible_httpapi_port: 8080
      ansible_httpapi_restconf_root: /restconf
