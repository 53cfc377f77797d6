namespace Ingest.Formats.Importing.Mavlink;

/// <summary>What stands between the frames of an input.</summary>
internal enum MavlinkFraming
{
    /// <summary>Each frame follows the time at which a ground station logged it.</summary>
    Tlog,

    /// <summary>Nothing, as on a serial line.</summary>
    Raw,
}
