import { useService } from '../support/service';

const service = useService();

test('a new key works until it is revoked', async () => {
  const made = await service.post('/v1/admin/keys', { name: 'shop', role: 'client' });
  expect(made).toMatchObject({ status: 201, body: { name: 'shop', createdAt: expect.any(String) } });
  const { id, key } = made.body;
  expect((await service.get('/v1/admin/me', undefined, { key })).body).toEqual({ name: 'shop', role: 'client' });
  expect((await service.get('/v1/admin/keys')).body.items).toHaveLength(2);
  expect((await service.delete(`/v1/admin/keys/${id}`)).status).toBe(204);
  expect((await service.get('/v1/admin/me', undefined, { key })).status).toBe(401);
  expect((await service.get('/openapi.json')).status).toBe(200);
});
