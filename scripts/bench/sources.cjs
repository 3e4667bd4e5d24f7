/** The benchmark's data sources: two HTTP types in turn, with settings that Ansible's module can express too. */
exports.source = (index) => ({
  name: `Source ${index}`,
  uid: `source-${index}`,
  type: index % 2 === 0 ? 'prometheus' : 'loki',
  access: 'proxy',
  url: `http://backend-${index}.example:9090`,
  jsonData: { tlsAuth: false, tlsAuthWithCACert: false, tlsSkipVerify: true },
});
