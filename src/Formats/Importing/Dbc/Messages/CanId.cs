namespace Ingest.Formats.Importing.Dbc.Messages;

/// <summary>The identifier of a frame. A standard and an extended one differ even if their numbers are equal.</summary>
internal readonly record struct CanId(uint Number, bool IsExtended)
{
    /// <summary>The bit by which a DBC file marks an extended identifier.</summary>
    public const uint ExtendedFlag = 0x8000_0000;
    public const uint MaxStandard = 0x7ff;
    public const uint MaxExtended = 0x1fff_ffff;

    /// <summary>In J1939, the bits below the priority.</summary>
    public const uint RouteMask = 0x3ff_ffff;

    /// <summary>J1939's PDU formats from this one on are for all nodes, and have no destination.</summary>
    public const uint FirstBroadcastFormat = 0xf0;

    /// <summary>As a DBC file writes it.</summary>
    public uint Flagged => IsExtended ? Number | ExtendedFlag : Number;

    /// <summary>J1939: the parameter group, the destination and the source.</summary>
    public uint Route => Number & RouteMask;

    /// <summary>J1939: whether it is of the form PDU1.</summary>
    public bool HasDestination => (byte)(Number >> 16) < FirstBroadcastFormat;

    /// <summary>J1939: the parameter group number.</summary>
    public uint Group => (Number >> 8) & (HasDestination ? 0x3ff00u : 0x3ffffu);

    /// <summary>J1939: whether the source is the null address, which stands for any node.</summary>
    public bool IsFromAnySource => (byte)Number == 0xfe;

    /// <summary>Many files leave the flag off a number that only an extended identifier can have.</summary>
    public static CanId FromFlagged(uint written) => new(written & ~ExtendedFlag, IsExtended: written > MaxStandard);

    public override string ToString() => IsExtended ? $"0x{Number:x8}" : $"0x{Number:x3}";
}
