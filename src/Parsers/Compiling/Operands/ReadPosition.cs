using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>
/// A position in a stream. As much of it as can be is known while compiling, so that fixed fields cost no arithmetic.
/// </summary>
/// <param name="Delta">The bytes from <paramref name="Base"/> to here.</param>
/// <param name="CheckedBytes">How many bytes from here are known to be there.</param>
/// <param name="BitsLeft">The unread bits of the byte before, where their count is known while compiling.</param>
/// <param name="BitState">
/// Where it is known only at run time: the count, plus <see cref="LittleEndianFlag"/> for that bit order.
/// </param>
internal readonly record struct ReadPosition(
    Code Base,
    long Delta = 0,
    long CheckedBytes = 0,
    int BitsLeft = 0,
    Endian BitOrder = Endian.Big,
    Code? BitState = null
)
{
    public const int LittleEndianFlag = 8;

    public Code Address => Base + Delta;

    public bool IsAligned => BitState is null && BitsLeft == 0;

    /// <summary>The unread bits in the form of <see cref="BitState"/>, whenever they come to be known.</summary>
    public Code CurrentBitState
    {
        get
        {
            if (BitState is not null)
            {
                return BitState;
            }

            var isLittleEndian = BitsLeft > 0 && BitOrder == Endian.Little;
            return isLittleEndian ? BitsLeft + LittleEndianFlag : BitsLeft;
        }
    }

    public Code UnreadBitCount => CurrentBitState & 7;

    /// <summary>The place within the current byte, for <see cref="StaticSizes"/>. It needs a known count.</summary>
    public BitCursor WithinByte => new((8 - BitsLeft) % 8, BitOrder);

    /// <summary>The position some whole bytes on. Unread bits are dropped.</summary>
    public ReadPosition After(long bytes) => new(Base, Delta + bytes, Math.Max(0, CheckedBytes - bytes));
}
