// Writes one day's logs of three refrigerated trucks, as logger.ksy describes them:
//
//   dotnet run samples/cold-chain/generate.cs -- FOLDER
//
// One truck's door stays open over lunch. One log has a flipped bit, one is compressed, and one comes twice.
#:property PublishAot=false

using System.IO.Compression;
using System.Text;

const int ShiftMinutes = 600;
const int DamagedMinute = 200;

var folder = Directory.CreateDirectory(args is [var path] ? path : ".").FullName;
var start = new DateTimeOffset(2026, 6, 15, 6, 0, 0, TimeSpan.Zero);

var vaccines = Drive("truck-07", "vaccines", setPoint: 5, stops: [(95, 3), (370, 38), (540, 4)]);
File.WriteAllBytes(Path.Combine(folder, "truck-07.log"), vaccines);
File.WriteAllBytes(Path.Combine(folder, "truck-07_resent.log"), vaccines);
File.WriteAllBytes(
    Path.Combine(folder, "truck-12.log"),
    Drive("truck-12", "dairy", setPoint: 3, stops: [(60, 5), (240, 4), (450, 5)], isDamaged: true)
);

using var archive = new GZipStream(File.Create(Path.Combine(folder, "truck-31.log.gz")), CompressionLevel.Optimal);
archive.Write(Drive("truck-31", "frozen fish", setPoint: -20, stops: [(300, 6)]));

byte[] Drive(string truck, string cargo, double setPoint, (int Minute, int Length)[] stops, bool isDamaged = false)
{
    var random = new Random(cargo.Length);
    var log = new List<byte>(Encoding.ASCII.GetBytes($"COLD{truck.PadRight(12, '\0')}{cargo.PadRight(16, '\0')}"));
    var celsius = setPoint;
    var latitude = 52.37;
    var longitude = 4.90;
    var wasOpen = false;
    for (var minute = 0; minute < ShiftMinutes; minute++)
    {
        var isOpen = stops.Any(stop => minute >= stop.Minute && minute < stop.Minute + stop.Length);
        if (isOpen != wasOpen)
        {
            log.AddRange(Frame(2, minute, [isOpen ? (byte)1 : (byte)0]));
        }

        // Summer air comes in slowly through the door, and the cooler pulls back faster.
        celsius += (isOpen ? (24 - celsius) * 0.02 : (setPoint - celsius) * 0.08) + ((random.NextDouble() - 0.5) * 0.1);
        var reading = Frame(
            1,
            minute,
            [.. Little(celsius * 100, 2), (byte)random.Next(60, 70), .. Little(3650 - (minute / 4), 2)]
        );
        if (isDamaged && minute == DamagedMinute)
        {
            // Unchecked, this bit would add 41 degrees to the reading.
            reading[9] ^= 0x10;
        }

        log.AddRange(reading);
        if (minute % 10 == 0)
        {
            latitude = latitude - (random.NextDouble() * 0.03);
            longitude = longitude + (random.NextDouble() * 0.05);
            log.AddRange(Frame(3, minute, [.. Little(latitude * 1e5, 4), .. Little(longitude * 1e5, 4)]));
        }

        wasOpen = isOpen;
    }

    return [.. log];
}

byte[] Frame(byte kind, int minute, byte[] body)
{
    byte[] covered = [kind, (byte)body.Length, .. Little(start.AddMinutes(minute).ToUnixTimeSeconds(), 4), .. body];
    return [0xaa, 0x55, .. covered, .. Little(ModbusCrc(covered), 2)];
}

static IEnumerable<byte> Little(double value, int byteCount) =>
    Enumerable.Range(0, byteCount).Select(index => (byte)((long)Math.Round(value) >> (8 * index)));

static int ModbusCrc(byte[] bytes)
{
    var crc = 0xffff;
    foreach (var value in bytes)
    {
        crc ^= value;
        for (var bit = 0; bit < 8; bit++)
        {
            crc = (crc >> 1) ^ ((crc & 1) * 0xa001);
        }
    }

    return crc;
}
