namespace Ingest.TestSupport.Writers;

/// <summary>Writes network packets from their RFCs, with no checksums. They go from port 40000 to port 5000.</summary>
internal static class Packets
{
    public const int TcpProtocol = 6;
    public const int UdpProtocol = 17;

    private static readonly byte[] Ports = [.. Word(40_000), .. Word(5000)];

    public static byte[] Datagram(params byte[] payload) => Ethernet(0x0800, IPv4(UdpProtocol, Udp(payload)));

    /// <summary>A short frame is padded, as it is on the wire.</summary>
    public static byte[] Ethernet(int etherType, byte[] content, params int[] tags)
    {
        byte[] frame = [.. Loaded.Hex("ffffffffffff 020000000001"), .. Tagged(etherType, tags), .. content];
        return [.. frame, .. Enumerable.Repeat((byte)0xee, Math.Max(0, 60 - frame.Length))];
    }

    /// <summary>Link type 113.</summary>
    public static byte[] Cooked(int device, int protocol, byte[] content, params int[] tags) =>
        [0, 0, .. Word(device), .. new byte[10], .. Tagged(protocol, tags), .. content];

    /// <summary>Link type 276, which has the protocol first.</summary>
    public static byte[] Cooked2(int device, int protocol, byte[] content, params int[] tags)
    {
        var types = Tagged(protocol, tags);
        return [.. types[..2], .. new byte[6], .. Word(device), .. new byte[10], .. types[2..], .. content];
    }

    public static byte[] IPv4(int protocol, byte[] content, int fragmentWord = 0, int? length = null) =>
        [
            .. Word(0x4500),
            .. Word(length ?? (20 + content.Length)),
            .. Word(1),
            .. Word(fragmentWord),
            64,
            (byte)protocol,
            .. Loaded.Hex("0000 c0000201 c0000202"),
            .. content,
        ];

    public static byte[] IPv6(int nextHeader, byte[] content) =>
        [
            .. Loaded.Hex("60000000"),
            .. Word(content.Length),
            (byte)nextHeader,
            64,
            .. Loaded.Hex("20010db8000000000000000000000001 20010db8000000000000000000000002"),
            .. content,
        ];

    public static byte[] Udp(byte[] payload, int? length = null) =>
        [.. Ports, .. Word(length ?? (8 + payload.Length)), 0, 0, .. payload];

    /// <summary>It has four bytes of options.</summary>
    public static byte[] Tcp(byte[] payload) =>
        [.. Ports, .. Loaded.Hex("00000001 00000001 6018 ffff 0000 0000 01010101"), .. payload];

    /// <summary>A SocketCAN frame, of the size that the kernel gives it.</summary>
    public static byte[] Can(ByteOrder order, long idWord, byte[] data, byte flags = 0, int size = 16) =>
        [.. order.Number(idWord, 4), (byte)data.Length, flags, 0, 0, .. data, .. new byte[size - 8 - data.Length]];

    /// <summary>A classic pcap file. Each packet is a second after the one before.</summary>
    public static byte[] Pcap(ByteOrder order, int linkType, byte[][] packets, int snapLength = 65535)
    {
        byte[] Words(params long[] words) => [.. words.SelectMany(word => order.Number(word, 4))];

        byte[] Record(byte[] packet, int index)
        {
            var captured = Math.Min(packet.Length, snapLength);
            return [.. Words(1_767_225_600 + index, 0, captured, packet.Length), .. packet[..captured]];
        }

        byte[] version = [.. order.Number(2, 2), .. order.Number(4, 2)];
        return [.. Words(0xa1b2c3d4), .. version, .. Words(0, 0, snapLength, linkType), .. packets.SelectMany(Record)];
    }

    private static byte[] Tagged(int etherType, int[] tags) =>
        [.. tags.SelectMany(tag => (byte[])[.. Word(tag), .. Word(100)]), .. Word(etherType)];

    private static byte[] Word(int value) => ByteOrder.Big.Number(value, 2);
}
