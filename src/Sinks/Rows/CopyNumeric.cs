using System.Buffers.Binary;
using System.Numerics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Rows;

/// <summary>
/// PostgreSQL's numeric: groups of four digits, aligned on the point. Before them come their count, the weight of the
/// first, the sign, and the number of places.
/// </summary>
internal static class CopyNumeric
{
    private const int HeaderBytes = 4 * sizeof(short);
    private const int GroupDigits = 4;
    private const int GroupBase = 10_000;
    private const int WholeBitsPerGroup = 13;
    private const short PositiveSign = 0;
    private const short NegativeSign = 0x4000;

    public static void Append<T>(ByteBuffer row, T magnitude, bool isNegative, int places)
        where T : IBinaryInteger<T>
    {
        const int groupsStart = CopyFormat.LengthBytes + HeaderBytes;
        var maxGroups = (magnitude.GetByteCount() * 8 / WholeBitsPerGroup) + 2;
        var roomBytes = groupsStart + (maxGroups * sizeof(short));
        var room = row.GetSpan(roomBytes)[..roomBytes];

        // The groups come lowest first, so they are laid out from the end of the room, and then moved.
        var at = roomBytes;
        var oddDigits = places % GroupDigits;
        if (oddDigits != 0 && !T.IsZero(magnitude))
        {
            (magnitude, var digits) = T.DivRem(magnitude, T.CreateTruncating(PowersOfTen.Of(oddDigits)));
            var group = ulong.CreateTruncating(digits) * PowersOfTen.Of(GroupDigits - oddDigits);
            at -= sizeof(short);
            BinaryPrimitives.WriteInt16BigEndian(room[at..], (short)group);
        }

        while (!T.IsZero(magnitude))
        {
            (magnitude, var group) = T.DivRem(magnitude, T.CreateTruncating(GroupBase));
            at -= sizeof(short);
            BinaryPrimitives.WriteInt16BigEndian(room[at..], short.CreateTruncating(group));
        }

        room[at..].CopyTo(room[groupsStart..]);
        var groupCount = (roomBytes - at) / sizeof(short);
        var groupsAfterPoint = (places + GroupDigits - 1) / GroupDigits;
        var weight = groupCount == 0 ? 0 : groupCount - 1 - groupsAfterPoint;
        var cell = CopyFormat.AppendCell(row, HeaderBytes + (groupCount * sizeof(short)));
        BinaryPrimitives.WriteInt16BigEndian(cell, (short)groupCount);
        BinaryPrimitives.WriteInt16BigEndian(cell[2..], (short)weight);
        BinaryPrimitives.WriteInt16BigEndian(cell[4..], isNegative ? NegativeSign : PositiveSign);
        BinaryPrimitives.WriteInt16BigEndian(cell[6..], (short)places);
    }
}
