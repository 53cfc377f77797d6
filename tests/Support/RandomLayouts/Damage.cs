namespace Ingest.TestSupport.RandomLayouts;

/// <summary>What happens to logs on wires and disks.</summary>
internal static class Damage
{
    public static byte[] Apply(byte[] bytes, int from, Random random)
    {
        for (var left = random.Next(1, 5); left > 0 && bytes.Length > from; left--)
        {
            var start = random.Next(from, bytes.Length);
            var end = Math.Min(bytes.Length, start + random.Next(1, 24));
            var noise = new byte[end - start];
            random.NextBytes(noise);
            bytes = random.Next(9) switch
            {
                0 => [.. bytes[..start], .. bytes[end..]],
                1 => [.. bytes[..start], .. noise, .. bytes[start..]],
                2 => [.. bytes[..start], .. noise, .. bytes[end..]],
                3 =>
                [
                    .. bytes[..start],
                    .. noise.Select(_ => noise[0] < 128 ? byte.MinValue : byte.MaxValue),
                    .. bytes[end..],
                ],
                4 => [.. bytes[..end], .. bytes[start..]],
                5 when left == 1 => bytes[..start],
                _ => [.. bytes[..start], (byte)(bytes[start] ^ (1 << random.Next(8))), .. bytes[(start + 1)..]],
            };
        }

        return bytes;
    }
}
