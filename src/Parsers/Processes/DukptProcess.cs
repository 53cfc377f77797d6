using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>
/// <c>dukpt_pin(bdk, ksn)</c> and <c>dukpt_data(bdk, ksn)</c>: triple DES in CBC mode from a zero vector, under the key
/// that ANSI X9.24-1 derives from a base key and a key serial number. That key never leaves this class.
/// </summary>
internal sealed class DukptProcess(string name, bool isForData) : ByteProcess(name)
{
    private const int BaseKeyBytes = 16;
    private const int SerialBytes = 10;
    private const int ShortSerialBytes = 8;

    /// <summary>The low bits of a serial number count the device's transactions.</summary>
    private const int CounterBits = 21;

    private static readonly UInt128 CounterMask = (1 << CounterBits) - 1;
    private static readonly UInt128 OtherHalfVariant = InBothHalves(0xc0c0c0c000000000);
    private static readonly UInt128 PinVariant = InBothHalves(0xff);
    private static readonly UInt128 DataVariant = InBothHalves(0xff0000);

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (arguments.First.Length != BaseKeyBytes)
        {
            return "its base derivation key is not 16 bytes long";
        }

        if (arguments.Second.Length is < ShortSerialBytes or > SerialBytes)
        {
            return "its key serial number is not 8 to 10 bytes long";
        }

        var baseKey = BinaryPrimitives.ReadUInt128BigEndian(arguments.First);
        var derived = Derive(baseKey, ReadSerial(arguments.Second));
        var key = isForData ? EncryptUnderItself(derived ^ DataVariant) : derived ^ PinVariant;
        return TripleDesProcess.DecryptChained(new TripleDesKey(key), vector: 0, input, output, maxBytes);
    }

    private static UInt128 InBothHalves(ulong half) => new(half, half);

    /// <summary>A short serial number stands for one that starts with bytes of 0xff.</summary>
    private static UInt128 ReadSerial(ReadOnlySpan<byte> bytes)
    {
        var serial = UInt128.MaxValue;
        foreach (var next in bytes)
        {
            serial = (serial << 8) | next;
        }

        return serial;
    }

    private static UInt128 Derive(UInt128 baseKey, UInt128 serial)
    {
        var device = serial & ~CounterMask;
        var firstBytes = (ulong)(device >> (8 * (SerialBytes - DesKey.BlockBytes)));
        var key = new UInt128(
            new TripleDesKey(baseKey).Encrypt(firstBytes),
            new TripleDesKey(baseKey ^ OtherHalfVariant).Encrypt(firstBytes)
        );

        var register = (ulong)device;
        for (var bit = 1UL << (CounterBits - 1); bit != 0; bit >>= 1)
        {
            if (((ulong)serial & bit) != 0)
            {
                register |= bit;
                key = new UInt128(NextHalf(key ^ OtherHalfVariant, register), NextHalf(key, register));
            }
        }

        return key;
    }

    private static ulong NextHalf(UInt128 key, ulong register)
    {
        var right = (ulong)key;
        return new DesKey((ulong)(key >> 64)).Encrypt(register ^ right) ^ right;
    }

    private static UInt128 EncryptUnderItself(UInt128 key)
    {
        var cipher = new TripleDesKey(key);
        return new UInt128(cipher.Encrypt((ulong)(key >> 64)), cipher.Encrypt((ulong)key));
    }
}
